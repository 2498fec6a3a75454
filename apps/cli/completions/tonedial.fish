# Completion of tonedial for fish.
function __tonedial_suggest
    set -l words (commandline --tokenize --cut-at-cursor --current-process)
    set -l typed (commandline --current-token --cut-at-cursor)
    command tonedial manual suggest -- $words[2..] "$typed" 2>/dev/null
end
complete -c tonedial --no-files -n '__tonedial_suggest | string length -q' -a '(__tonedial_suggest)'
