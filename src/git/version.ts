import { UsageError } from '../core/errors.js';
import { type GitPlace, git } from './run.js';

/** The first with `add --sparse`, and the one that Ubuntu 22.04 has. */
const OLDEST_GIT = '2.34';

/** How git exits when it does not know an option. What it prints is translated. */
export const UNKNOWN_OPTION = 129;

/** The version of git. One that is too old is refused. */
export async function supportedVersion(place: GitPlace): Promise<string> {
  const version = (await git(place, ['version'])).split(' ')[2] ?? '';
  if (version.localeCompare(OLDEST_GIT, 'en', { numeric: true }) >= 0) return version;
  throw new UsageError(`git ${version} is too old for reviewgate`, `Install git ${OLDEST_GIT} or later.`);
}
