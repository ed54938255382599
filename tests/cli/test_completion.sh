#!/bin/bash
# Bash completion, by typing into a real interactive shell.
completion=$(realpath "$(dirname "$0")/../../cli/completion.sh")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
needs script

mkdir bin
ln -s "$FITALLOC" bin/fitalloc
ln -s "$SUBJECT" bin/unique-subject
touch 'my file.trace' libmine.so

# What is typed before a tab, and the line after it.
cases=(
    'comp' 'compare '
    '--v' '--version '
    'run --pol' 'run --policy '
    'run --policy bo' 'run --policy boundary-tag '
    'run -s -p wo' 'run -s -p worst '
    'run --policy=qu' 'run --policy=quick '
    'run --stats=libm' 'run --stats=libmine.so '
    'run --limit libm' 'run --limit libm'
    'run --stats unique-s' 'run --stats unique-subject '
    'run --limit 1G -- unique-s' 'run --limit 1G -- unique-subject '
    'run -- unique-subject libm' 'run -- unique-subject libmine.so '
    'run unique-subject --pol' 'run unique-subject --pol'
    'compare --al' 'compare --allocators '
    'compare -a pool,jem' 'compare -a pool,jemalloc '
    'compare -L mine=libm' 'compare -L mine=libmine.so '
    'compare -L mine=libmine.so --js' 'compare -L mine=libmine.so --json '
    'profile --ra' 'profile --rate '
    'profile my' 'profile my\ file.trace '
    'profile -r 1 -- unique-s' 'profile -r 1 -- unique-subject '
    'record -o my' 'record -o my\ file.trace '
    'replay --policy best my' 'replay --policy best my\ file.trace '
)

# try_cases SETUP: Control-T notes the line and clears it.
try_cases() {
    rm -f lines wanted
    {
        echo "PATH=$work/bin:\$PATH; $1; source ${completion@Q}"
        # shellcheck disable=SC2016 # the inner shell expands it
        echo 'bind -x '\''"\C-t": echo "$READLINE_LINE" >>lines; READLINE_LINE='\'
    } >startup
    for ((i = 0; i < ${#cases[@]}; i += 2)); do
        printf 'fitalloc %s\t\024' "${cases[i]}"
        echo "fitalloc ${cases[i + 1]}" >>wanted
    done >keys
    echo exit >>keys
    expect 0 env TERM=xterm INPUTRC=/dev/null HISTFILE= script -qec 'bash --rcfile startup -i' \
        /dev/null <keys
    expect 0 diff wanted lines
}

try_cases true
helpers=/usr/share/bash-completion/bash_completion
[[ ! -e $helpers ]] || try_cases "source $helpers"
