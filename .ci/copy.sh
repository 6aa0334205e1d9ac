# Sourced by .ci/run. Brings the cache's copy of the checkout up to date, and goes there.
#
# Cargo judges by time stamps and builds paths into programs, so clones cannot share a target folder.
# They can share one copy, in which a file gets a new time stamp whenever its content changes.

cache="$(realpath -m "${CARGO_TARGET_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}}")/sealwax-ci"
copy="$cache/checkout"
mkdir -p "$copy"
exec 9>"$cache/lock"
flock --nonblock 9 || { echo "Waiting for another run that uses $cache" >&2 && flock 9; }

# What a git hook sets would lead git, and these would lead Cargo, out of the copy.
mapfile -t repository_variables < <(git rev-parse --local-env-vars)
unset "${repository_variables[@]}" CARGO_TARGET_DIR CARGO_BUILD_TARGET_DIR CARGO_BUILD_BUILD_DIR

git -C "$copy" init --quiet
git -C "$copy" fetch --quiet --update-shallow "$PWD" HEAD
git -C "$copy" update-ref HEAD FETCH_HEAD

# The files as they are now, committed or not.
snapshot() { GIT_INDEX_FILE="$cache/index" git --git-dir="$copy/.git" --work-tree=. "$@"; }
snapshot read-tree HEAD
snapshot add --all
tree="$(snapshot write-tree)"

cd "$copy"
git read-tree --reset -u "$tree"
git clean --quiet --force -dx --exclude=/target
echo "Checking a copy in $copy" >&2
