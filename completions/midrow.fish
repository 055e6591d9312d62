# The program knows the words: see src/cli/completion.hpp.

function __midrow_complete
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    set -l program (string replace -r '^~' $HOME -- $words[1])
    set -l plain (string unescape -- "$typed")
    set -l lines ($program --complete $words[2..] "$plain" 2>/dev/null)
    or return
    string join \n -- $lines[2..]

    set -l head (string split \t -- $lines[1])
    set -l path (string sub -s (math (string length -- "$head[2]") + 1) -- "$typed")
    # Fish's own rules for paths, which it applies to any command that it does not know.
    set -l paths (complete -C "__midrow_unknown $path")
    switch $head[1]
        case files
            string join \n -- "$head[2]"$paths
        case folders
            string match -- '*/' "$head[2]"$paths
    end
end

complete -c midrow -f -a '(__midrow_complete)'
