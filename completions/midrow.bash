# shellcheck shell=bash
# For bash-completion. The program knows the words: see src/cli/completion.hpp.

_midrow() {
    # shellcheck disable=SC2034  # _init_completion sets all four.
    local cur prev words cword kind start word
    _init_completion -n =: || return
    # Readline replaces only what follows an open quote or the last = or :.
    local typed=${cur#[\"\']}
    local kept=${typed%"$2"}
    {
        IFS=$'\t' read -r kind start
        cur=${cur#"$start"}
        case $kind in
        files) _filedir ;;
        folders) _filedir -d ;;
        esac
        COMPREPLY=("${COMPREPLY[@]/#/"$start"}")
        while IFS=$'\t' read -r word _; do
            COMPREPLY+=("$word")
        done
    } < <("${1/#\~/$HOME}" --complete "${words[@]:1:cword-1}" "$typed" 2>/dev/null)
    COMPREPLY=("${COMPREPLY[@]#"$kept"}")
    if [[ ${#COMPREPLY[@]} == 1 && ${COMPREPLY[0]} == *= ]]; then
        compopt -o nospace
    fi
}

complete -F _midrow midrow
