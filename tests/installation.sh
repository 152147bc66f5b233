#!/bin/sh
# Uses the project as a stranger would, outside the checkout. `make test-installation` runs this.
set -eu
repository=$(cd "$(dirname "$0")/.." && pwd)
outside=$(mktemp -d)
trap 'rm -rf "$outside"' EXIT

# Cargo keeps a copy of each address that it has fetched from, so this one stays the same.
published="${CARGO_TARGET_DIR:?}/published"
example="$repository/examples/build-script"

# A straight trend is exact; each of three places may be 0.2 off it, and a reading 0.1 more.
expected="7.00 mg/L, from 6.50 to 7.50"

check_firmware() {
    printed=$(timeout 900 cargo run --quiet </dev/null)
    [ "$printed" = "$expected" ] || { echo "The firmware printed: $printed" >&2; exit 1; }
}

# The tool is in $1/bin.
check_tool() (
    cd "$1"
    # It must build the firmware from the sources that it carries: only their dependencies are kept.
    export MIXBOUND_CACHE_DIR="$outside/cache"
    rm -rf "$MIXBOUND_CACHE_DIR"/firmware-*
    cp "$example/problem.toml" .
    printf 'inlet.oxygen,outlet.oxygen\n8,6\n' >rows.csv
    bin/mixbound fit problem.toml -o map.mxb
    bin/mixbound predict map.mxb rows.csv >predicted.csv
    bin/mixbound emulate map.mxb rows.csv >emulated.csv
    cmp predicted.csv emulated.csv
    grep -q ',ok$' emulated.csv
    # The default board is built without another board's peripheral crate.
    crates=$(ls "$MIXBOUND_CACHE_DIR"/target/*/release/deps)
    echo "$crates" | grep -q '^libcortex_m-'
    if echo "$crates" | grep '^libstm32'; then exit 1; fi
    bin/mixbound report problem.toml -o report.html
    grep -q '<svg' report.html
    # The default build has no semidefinite solver, and says how to get one.
    bin/mixbound fit problem.toml -o map.mxb --method moments --level 8 2>&1 | grep -q -- '--features sdp'
)

# The files as they are now, committed or not. The same files give the same commit.
publish() (
    unset GIT_DIR GIT_INDEX_FILE GIT_WORK_TREE
    export GIT_CONFIG_GLOBAL=/dev/null GIT_AUTHOR_DATE='@0 +0000' GIT_COMMITTER_DATE='@0 +0000'
    rm -rf "$published"
    git init --quiet --bare --initial-branch=main "$published"
    cd "$repository"
    export GIT_DIR="$published" GIT_WORK_TREE="$repository"
    git add --all
    git -c user.name=test -c user.email=test@localhost commit --quiet --message Snapshot
)

# In a shared folder cargo can take an earlier install's build of these crates for the present one.
install_afresh() {
    cargo clean --quiet --manifest-path "$repository/Cargo.toml" \
        -p mixbound -p mixbound-checker -p mixbound-runtime
    cargo install --quiet --debug --locked "$@"
}

echo "== A firmware whose build script fits its map"
cd "$example"
check_firmware

publish
cd "$outside"

echo "== cargo install --git"
install_afresh --git "file://$published" --root from-git mixbound
check_tool "$outside/from-git"

echo "== cargo package, then cargo install"
git clone --quiet "$published" clone
(cd clone && cargo package --quiet --locked --no-verify -p mixbound-runtime -p mixbound-checker -p mixbound)
rm -rf clone
version=$(from-git/bin/mixbound --version | cut -d' ' -f2)
for crate in mixbound mixbound-checker mixbound-runtime; do
    tar xzf "$CARGO_TARGET_DIR/package/$crate-$version.crate"
done
# The patches stand in for the registry, which would supply the checker and the runtime.
install_afresh --path "mixbound-$version" --root from-crates \
    --config "patch.crates-io.mixbound-checker.path='$outside/mixbound-checker-$version'" \
    --config "patch.crates-io.mixbound-runtime.path='$outside/mixbound-runtime-$version'"
rm -r "mixbound-$version" "mixbound-checker-$version" "mixbound-runtime-$version"
check_tool "$outside/from-crates"

echo "== A new firmware that depends on the runtime alone"
cargo new --quiet --vcs none firmware
cd firmware
cp -R "$example/.cargo" "$example/memory.x" .
sed 's|include!(concat.*|include!("map.rs");|' "$example/src/main.rs" >src/main.rs
../from-git/bin/mixbound export ../from-git/map.mxb --to rust -o src/map.rs
cat >>Cargo.toml <<END
cortex-m-rt = "0.7"
cortex-m-semihosting = "0.5"
mixbound-runtime = { git = "file://$published" }
END
check_firmware
