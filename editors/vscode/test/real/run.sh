#!/usr/bin/env bash
# Installs the VSIX in a real VS Code (code-server) and drives that with Chromium.
# It needs Node 20, a C++ compiler, `rg` and `chromium`, and keeps 320 MB in the cache folder.
# Usage: run.sh VSIX FOLDER_OF_NOX PICTURE_FOLDER
set -euo pipefail

here="$(cd "$(dirname "$0")" && pwd)"
vsix="$(realpath "$1")" programs="$(realpath "$2")" pictures="$(mkdir -p "$3" && realpath "$3")"
CHROMIUM="$(command -v chromium)" && rg="$(command -v rg)" || {
    echo "This needs chromium and ripgrep on PATH." >&2
    exit 1
}
export CHROMIUM EXTENSIONS_GALLERY='{}'

cache="${XDG_CACHE_HOME:-$HOME/.cache}/nox-real-vscode"
mkdir -p "$cache" && cd "$cache"
if [ ! -e ready ]; then
    # Install scripts would download binaries, so the few native parts are built here.
    npm_config_nodedir="$(dirname "$(dirname "$(command -v node)")")"
    export npm_config_nodedir npm_config_build_from_source=true
    echo '{}' > package.json
    npm install --ignore-scripts code-server@4.100.3 playwright-core
    npm rebuild argon2
    (
        cd node_modules/code-server/lib/vscode
        npm install --omit=dev --ignore-scripts
        npm --prefix extensions install --omit=dev --ignore-scripts
        ln -sfn node_modules node_modules.asar
        npm rebuild @vscode/spdlog native-watchdog
        (cd node_modules/node-pty && npm exec --call "node-gyp rebuild")  # Its own script fails.
        mkdir -p node_modules/@vscode/ripgrep/bin
        ln -sf "$rg" node_modules/@vscode/ripgrep/bin/rg
    )
    touch ready
fi

scratch="$(mktemp -d)"
trap 'kill "${server:-}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
cp -r "$here/workspace" "$scratch/my work"
mkdir "$scratch/my work/.venv" && ln -s "$programs" "$scratch/my work/.venv/bin"
code=(node node_modules/code-server/out/node/entry.js --config "$scratch/config.yaml"
      --user-data-dir "$scratch/data" --extensions-dir "$scratch/extensions")
"${code[@]}" --install-extension "$vsix"
"${code[@]}" --bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check \
    --disable-workspace-trust --disable-proxy > "$scratch/log" 2>&1 &
server=$!
for _ in $(seq 60); do
    address="$(grep -o '127\.0\.0\.1:[1-9][0-9]*' "$scratch/log" | head -1)" && break || sleep 1
done
node "$here/drive.mjs" "$address" "$scratch/my work" "$pictures"
