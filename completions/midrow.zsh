#compdef midrow
# The program knows the words: see src/cli/completion.hpp.

local line result=1
local -a lines whole unfinished
lines=("${(@f)$(${(Q)~words[1]} --complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}")

for line in "${(@)lines[2,-1]}"; do
    line=${${line/$'\t'/:}%:}
    if [[ ${line%%:*} == *= ]]; then
        unfinished+=("$line")
    else
        whole+=("$line")
    fi
done
_describe -t words word whole -- unfinished -S '' && result=0

local start=${lines[1]#*$'\t'}
compset -p $#start
case $lines[1] in
files*) _files && result=0 ;;
folders*) _files -/ && result=0 ;;
esac
return result
