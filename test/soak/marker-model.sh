# A reviewer that blocks on each added line that starts with "bug":  sh marker-model.sh <folder>
# As it answers, it adds the lines that it was shown to <folder>/read. Left by its caller, it hangs until it is ended.
added=$(awk '/^=== / { file = $2 } /^ *[0-9]+ \+(ok|bug)[0-9]+\(\);$/ { print file, $1, substr($2, 2) }')
is_left() { [ $(/bin/ps -o ppid= -p $$) != $PPID ]; }
is_left && exit 1
sleep 0.6
while is_left && [ -d "$1" ]; do sleep 1; done

echo "$added" >>"$1/read"
echo "$added" | awk '
  BEGIN { printf "{\"summary\": \"Read.\", \"checked\": [\"each line\"], \"findings\": [" }
  $3 ~ /^bug/ {
    printf "%s{\"file\": \"%s\", \"line\": %s, \"evidence\": \"%s\", \"title\": \"%s\", ", comma, $1, $2, $3, $3
    printf "\"detail\": \"It throws.\", \"severity\": \"P1\", \"category\": \"correctness\", \"confidence\": 1}"
    comma = ", "
  }
  END { print "]}" }'
