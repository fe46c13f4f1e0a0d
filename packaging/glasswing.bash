# shellcheck shell=bash
# Completes glasswing's commands and options. The options come from its own --help.
_glasswing() {
    local current=${COMP_WORDS[COMP_CWORD]} words=""
    case "${COMP_WORDS[COMP_CWORD - 1]}" in
    --device) words="auto gpu cl cpu reference all" ;;
    --accel) words="bvh spheres none" ;;
    --integrator) words="whitted path" ;;
    --shading) words="flat gouraud phong" ;;
    --tonemap) words="clamp filmic" ;;
    --animate) words="turntable path" ;;
    --lanes) words="1 4 8 16" ;;
    esac
    if [ "$COMP_CWORD" = 1 ]; then
        words="render view devices compare bench --help --version"
    elif [[ $current == -* ]]; then
        words=$("$1" help "${COMP_WORDS[1]}" | grep -oE -- '--[a-z-]+' | sort -u)
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _glasswing glasswing
