#compdef tonedial
local -a offers
offers=(${(f)"$(command tonedial manual suggest -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
offers=("${(@)offers/$'\t'/:}")
if (($#offers)); then _describe tonedial offers; else _files; fi
