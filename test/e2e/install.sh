#!/usr/bin/env bash
# Installs the last commit in every way that the manual offers, and has each serve a tile on the native kernel.
# usage: install.sh [PATTERN]   where the pattern picks among names such as git-global-scripts
# It uses the npm on the PATH. Run it with npm 12 too, which blocks a package's install scripts unless told otherwise.
source "$(dirname "$0")/common.sh"
# Which kernel is built matters here, not how fast it is.
export CFLAGS=-O0

git clone --quiet "$root" "$work/clone"
# All that a release may need.
mkdir "$work/bare" && ln -s "$(command -v node)" "$(command -v npm)" "$work/bare"
declare -A sources=([git]="git+file://$root")
for name in {release,tarball,git}-{local,global}-{scripts,no-scripts} clone-global-{scripts,no-scripts}; do
  # Without scripts npm does not build what it has cloned, so there is nothing to start.
  [[ $name =~ ${1:-} && $name != git*no-scripts ]] || continue
  kind=${name%%-*} path=$PATH
  if [[ $kind = release ]]; then
    sources[release]=${sources[release]:-$(release)} path=$work/bare
  elif [[ $kind = clone ]]; then
    # npm 12 does not build a folder that it installs, and then makes no command. So the manual has the user build it first.
    (cd "$work/clone" && npm run setup >"$work/log" 2>&1) || fail "$name: $(tail -20 "$work/log")"
    sources[clone]=$work/clone
  elif [[ -z ${sources[$kind]:-} ]]; then
    sources[tarball]=$work/clone/$(cd "$work/clone" && npm pack --silent)
  fi
  mkdir "$work/$name" && cd "$work/$name"
  flags=(--engine-strict)
  # npm 12 refuses a git URL without this.
  [[ $kind = git ]] && flags+=(--allow-git=root)
  [[ $name = *no-scripts ]] && flags+=(--ignore-scripts)
  if [[ $name = *global* ]]; then
    flags+=(--global --prefix "$PWD") command=$PWD/bin/mandeltile
  else
    echo '{}' >package.json && command=$PWD/node_modules/.bin/mandeltile
  fi
  env PATH="$path" npm install "${flags[@]}" "${sources[$kind]}" >log 2>&1 || fail "$name: $(tail -20 log)"
  start_server env PATH="$path" "$command" serve --port 0 --workers 1
  expect_native_tile "$name"
  stop_server
  if [[ $name = release-local-no-scripts ]]; then
    for kernel in node_modules/mandeltile/prebuilds/*; do echo damaged >"$kernel"; done
    start_server "$command" serve --port 0 --workers 1
    expect_native_tile "$name, with a compiler and a kernel that does not load"
    stop_server
  fi
done
