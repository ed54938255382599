# shellcheck shell=bash
# Bash completion for fitalloc. Subcommands, options and policies are read from the command's own
# help, so that they cannot fall behind it.

_fitalloc_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "$current")
}

# Leaves the work to readline, which knows how to quote a file's name.
_fitalloc_files() {
    compopt -o default 2>/dev/null
}

_fitalloc_policies() {
    "$program" run --help | sed -n 's/.*--policy P *//p' | tr -d ,
}

# The help's word for the value of an option, such as FILE. Nothing if it takes none.
_fitalloc_placeholder() {
    local pattern=$'\n'" +(-., )?$1(, --[a-z-]+)?$2(\\[NAME=\\])?([A-Z]+)"
    [[ $1 =~ ^[a-zA-Z-]+$ && $help =~ $pattern ]] && echo "${BASH_REMATCH[4]}"
}

_fitalloc_value() {
    case $1 in
    P) _fitalloc_offer -W "$(_fitalloc_policies)" ;;
    FILE | DIR) _fitalloc_files ;;
    WHERE) _fitalloc_offer -W 'mixed below tight' ;;
    LIST)
        local chosen=${current%"${current##*,}"}
        current=${current##*,}
        _fitalloc_offer -P "$chosen" -W "glibc $(_fitalloc_policies) jemalloc mimalloc tcmalloc"
        ;;
    esac
}

# The user's own command begins at word $1.
_fitalloc_command() {
    if declare -F _command_offset >/dev/null; then
        _command_offset "$1"
    elif (($1 == COMP_CWORD)) && [[ $current != */* ]]; then
        _fitalloc_offer -c
    else
        _fitalloc_files
    fi
}

_fitalloc() {
    local program=${1/#\~\//$HOME/} current=$2 subcommand=${COMP_WORDS[1]} help i word value
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        help=$("$program" --help 2>/dev/null | sed -n 's/^  \([a-z]*\)  .*/\1/p')
        [[ $current != -* ]] || help='--help --version'
        _fitalloc_offer -W "$help"
        return
    fi
    help=$("$program" "$subcommand" --help 2>/dev/null) || return

    # Bash makes a word of each = and :, so a value may span several.
    for ((i = 2; i < COMP_CWORD; i++)); do
        word=${COMP_WORDS[i]}
        [[ $word == -?* && $word != -- ]] || break
        if [[ ${COMP_WORDS[i + 1]} == = ]]; then
            value=$(_fitalloc_placeholder "$word" '[ =]')
            ((i += 2))
        elif value=$(_fitalloc_placeholder "$word" ' '); then
            ((i += 1))
        else
            continue
        fi
        while [[ ${COMP_WORDS[i + 1]-} == [=:] ]] && ((i < COMP_CWORD)); do
            ((i += 2))
        done
        if ((i >= COMP_CWORD)); then
            _fitalloc_value "$value"
            return
        fi
    done

    if ((i == COMP_CWORD)) && [[ $current == -* ]]; then
        _fitalloc_offer -W "$(sed -En 's/^ +(-., )?(--[a-z-]+).*/\2/p' <<<"$help" | sort -u)"
    elif [[ $subcommand == replay ]]; then
        _fitalloc_files
    elif ((i < COMP_CWORD)) && [[ ${COMP_WORDS[i]} == -- ]]; then
        _fitalloc_command $((i + 1))
    elif [[ $subcommand == profile || $subcommand == check ]]; then
        _fitalloc_files
    else
        _fitalloc_command "$i"
    fi
}

complete -F _fitalloc fitalloc
