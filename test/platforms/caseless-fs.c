// A FUSE pass-through that ignores case and preserves it, as the usual disks of macOS and Windows do.
//   caseless-fs <store> <FUSE's arguments>
// The files are in <store>/files. It must run on one thread (-s). caseless-folder.mjs builds and mounts it.
#define _GNU_SOURCE
#define FUSE_USE_VERSION 31
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fuse.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <wchar.h>

#define RESULT(call) ((call) < 0 ? -errno : 0)
#define REAL(path) real_path((path), (char[2 * PATH_MAX]){0})

static const char *store;

static int same_name(const char *a, const char *b) {
  wchar_t wide_a[NAME_MAX + 1], wide_b[NAME_MAX + 1];
  if (mbstowcs(wide_a, a, NAME_MAX + 1) > NAME_MAX || mbstowcs(wide_b, b, NAME_MAX + 1) > NAME_MAX)
    return strcasecmp(a, b) == 0;
  return wcscasecmp(wide_a, wide_b) == 0;
}

// Where `path` is in the store: each name that exists as it is spelled there, and the others as given.
static char *real_path(const char *path, char *real) {
  struct stat st;
  // libfuse renames a deleted file that is still open. Set aside, it does not show and does not keep its folder full.
  const char *hidden = strstr(path, "/.fuse_hidden");
  sprintf(real, hidden ? "%s%s" : "%s/files%s", store, hidden ? hidden : path);
  if (hidden || lstat(real, &st) == 0) return real;

  char *end = real + sprintf(real, "%s/files", store), *rest = strdupa(path);
  for (char *name; (name = strtok_r(rest, "/", &rest)); end += strlen(end)) {
    sprintf(end, "/%s", name);
    if (lstat(real, &st) == 0) continue;
    *end = 0;
    DIR *folder = opendir(real);
    struct dirent *entry = NULL;
    while (folder && (entry = readdir(folder)) && !same_name(entry->d_name, name)) {}
    sprintf(end, "/%s", entry ? entry->d_name : name);
    if (folder) closedir(folder);
  }
  return real;
}

// The kernel takes two spellings for two files, so it must remember nothing about either.
static void *fs_init(struct fuse_conn_info *connection, struct fuse_config *config) {
  config->entry_timeout = config->attr_timeout = config->negative_timeout = 0;
  config->use_ino = 1;
  return NULL;
}

// The file ends up spelled as `to` is, also when `to` names the same file or replaces another.
static int fs_rename(const char *from, const char *to, unsigned flags) {
  if (flags & ~RENAME_NOREPLACE) return -EINVAL;
  char *target = REAL(to), *spelled = REAL(to);
  if (renameat2(AT_FDCWD, REAL(from), AT_FDCWD, target, flags) < 0) return -errno;
  strcpy(strrchr(spelled, '/'), strrchr(to, '/'));
  return RESULT(rename(target, spelled));
}

static int fs_readdir(const char *path, void *list, fuse_fill_dir_t add, off_t offset, struct fuse_file_info *file,
                      enum fuse_readdir_flags flags) {
  DIR *folder = opendir(REAL(path));
  if (!folder) return -errno;
  for (struct dirent *entry; (entry = readdir(folder));)
    add(list, entry->d_name, &(struct stat){.st_ino = entry->d_ino, .st_mode = DTTOIF(entry->d_type)}, 0, 0);
  return RESULT(closedir(folder));
}

static int fs_readlink(const char *path, char *text, size_t size) {
  ssize_t length = readlink(REAL(path), text, size - 1);
  if (length >= 0) text[length] = 0;
  return RESULT(length);
}

static int fs_create(const char *path, mode_t mode, struct fuse_file_info *file) {
  int fd = open(REAL(path), file->flags, mode);
  file->fh = fd;
  return RESULT(fd);
}

static int fs_read(const char *path, char *bytes, size_t size, off_t offset, struct fuse_file_info *file) {
  ssize_t count = pread(file->fh, bytes, size, offset);
  return count < 0 ? -errno : count;
}

static int fs_write(const char *path, const char *bytes, size_t size, off_t offset, struct fuse_file_info *file) {
  ssize_t count = pwrite(file->fh, bytes, size, offset);
  return count < 0 ? -errno : count;
}

static int fs_getattr(const char *path, struct stat *st, struct fuse_file_info *file) {
  return RESULT(file ? fstat(file->fh, st) : lstat(REAL(path), st));
}

static int fs_truncate(const char *path, off_t size, struct fuse_file_info *file) {
  return RESULT(file ? ftruncate(file->fh, size) : truncate(REAL(path), size));
}

static int fs_utimens(const char *path, const struct timespec times[2], struct fuse_file_info *file) {
  return RESULT(utimensat(AT_FDCWD, REAL(path), times, AT_SYMLINK_NOFOLLOW));
}

static int fs_chown(const char *path, uid_t user, gid_t group, struct fuse_file_info *file) {
  return RESULT(lchown(REAL(path), user, group));
}

static int fs_chmod(const char *path, mode_t mode, struct fuse_file_info *file) { return RESULT(chmod(REAL(path), mode)); }
static int fs_open(const char *path, struct fuse_file_info *file) { return fs_create(path, 0, file); }
static int fs_release(const char *path, struct fuse_file_info *file) { return RESULT(close(file->fh)); }
static int fs_access(const char *path, int mode) { return RESULT(access(REAL(path), mode)); }
static int fs_mknod(const char *path, mode_t mode, dev_t device) { return RESULT(mknod(REAL(path), mode, device)); }
static int fs_mkdir(const char *path, mode_t mode) { return RESULT(mkdir(REAL(path), mode)); }
static int fs_unlink(const char *path) { return RESULT(unlink(REAL(path))); }
static int fs_rmdir(const char *path) { return RESULT(rmdir(REAL(path))); }
static int fs_symlink(const char *text, const char *path) { return RESULT(symlink(text, REAL(path))); }
static int fs_link(const char *from, const char *to) { return RESULT(link(REAL(from), REAL(to))); }
static int fs_statfs(const char *path, struct statvfs *st) { return RESULT(statvfs(store, st)); }

static const struct fuse_operations operations = {
    .init = fs_init,         .rename = fs_rename,   .readdir = fs_readdir, .readlink = fs_readlink,
    .create = fs_create,     .read = fs_read,       .write = fs_write,     .getattr = fs_getattr,
    .truncate = fs_truncate, .utimens = fs_utimens, .chown = fs_chown,     .chmod = fs_chmod,
    .open = fs_open,         .release = fs_release, .access = fs_access,   .mknod = fs_mknod,
    .mkdir = fs_mkdir,       .unlink = fs_unlink,   .rmdir = fs_rmdir,     .symlink = fs_symlink,
    .link = fs_link,         .statfs = fs_statfs,
};

int main(int argc, char **argv) {
  if (argc < 3) return fputs("usage: caseless-fs <store> -f -s <mount point>\n", stderr), 2;
  setlocale(LC_CTYPE, "C.UTF-8");
  // The kernel has already applied the caller's.
  umask(0);
  store = argv[1];
  argv[1] = argv[0];
  return fuse_main(argc - 1, argv + 1, &operations, NULL);
}
