# Completion of tonedial for bash.
_tonedial() {
    mapfile -t COMPREPLY < <(
        command tonedial manual suggest -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null | cut -f1
    )
}
complete -o default -F _tonedial tonedial
