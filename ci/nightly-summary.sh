# shellcheck shell=bash disable=SC2154 # ci/nightly sets the folder, the seed and the remark
# Sourced by ci/nightly: summary.md, which fits one screen.

readonly most_news=8 longest_news=300

# usage: summary STATUS REPORT...      Each report's folder has a short.md: a heading, and a line for each thing that is wrong.
summary() {
    local status=$1 name news
    shift
    case $status in
    0) echo "# Green: nothing is new (seed $seed)" ;;
    1) echo "# Red: something differs (seed $seed)" ;;
    *) echo "# Incomplete: not all could be compared (seed $seed)" ;;
    esac
    news=$(for name; do news_of "$name"; done)
    if [[ -n $news ]]; then
        printf '\n%s\n' "$(head -$most_news <<<"$news")"
        (($(wc -l <<<"$news") <= most_news)) || echo "- and $(($(wc -l <<<"$news") - most_news)) more, in the reports"
    fi
    printf '\n| report | verdict |\n| --- | --- |\n'
    for name; do echo "| [$name]($name/report.md) | $(verdict_of "$name") |"; done
    [[ -z $remark ]] || printf '\n%s\n' "$remark"
    for name; do
        [[ $name != release-* ]] || printf '\n%s\n' "${name#release-} is new. Once you have read its report, add it to \`$versions_seen\`."
    done
}

news_of() {
    if [[ -f $out/$1/short.md ]]; then
        sed -En "/^- /{s/^(.{$longest_news})[^ ]* .*/\1 .../; s|^- |- [$1]($1/report.md): |p}" "$out/$1/short.md"
    else
        echo "- $1: no job left a report"
    fi
}

verdict_of() { sed -n '1s/^### clrlayout: //p' "$out/$1/short.md" 2>/dev/null || echo "no report"; }
