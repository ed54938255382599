#!/bin/bash
# fitalloc is installed, its source and build trees are deleted, and it still does its job.
# usage: install.sh tarball|clone|deb POLICY...
way=$1 policies=("${@:2}")
# shellcheck source=tests/install/common.sh
source "$(dirname "$0")/common.sh"
needs cc git perl pkg-config readelf

# Meson may itself be installed under the real home directory.
export PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local} HOME=$work/home GIT_CONFIG_NOSYSTEM=1
unset XDG_CONFIG_HOME DEBEMAIL DEBFULLNAME "${!GIT_DIR@}" "${!GIT_INDEX_FILE@}"
mkdir "$HOME" trees

make_repository() {
    copy_source "$1"
    git -C "$1" init -q
    git -C "$1" add -A
    git -C "$1" -c user.name=test -c user.email=test@localhost commit -qm 'Working tree'
}

# check_installed PREFIX
check_installed() {
    # shellcheck disable=SC2016 # the variables are Perl's
    local job=(perl -e 'my %h = map { $_ => "x" x $_ } 1 .. 2000; exit(keys %h != 2000)')
    local fitalloc=$1/bin/fitalloc libdir policy flags
    libdir=$(dirname "$(find "$1" -name libfitalloc.so.0)")
    rm -rf trees
    for policy in "${policies[@]}"; do
        served "$policy" "$fitalloc" run -- "${job[@]}"
    done
    served best env LD_LIBRARY_PATH="$libdir" LD_PRELOAD=libfitalloc.so "${job[@]}"
    served first "$fitalloc" run -- sh -c 'cd / && exec "$@"' sh "${job[@]}"
    "$fitalloc" compare --runs 1 -- "${job[@]}" </dev/null | grep boundary-tag
    "$fitalloc" record -o job.trace -- "${job[@]}"
    "$fitalloc" replay job.trace | grep boundary-tag
    zgrep -q FITALLOC_POLICY "$1"/share/man/man1/fitalloc.1* || fail "no man page"
    zgrep -q config.txt "$1"/share/man/man1/fitalloc-heap352-bench.1* || fail "no heap352 man page"
    [[ -s $1/share/bash-completion/completions/fitalloc ]] || fail "no bash completion"

    # shellcheck disable=SC2162 # pkg-config writes a space as backslash, space
    read -a flags < <(PKG_CONFIG_PATH=$libdir/pkgconfig pkg-config --libs fitalloc)
    cc -o shared "$here/silent.c" -Wl,--as-needed "${flags[@]}" -Wl,-rpath,"$libdir"
    cc -o static "$here/silent.c" -static "${flags[@]}"
    check_shared_and_static .
}

tarball() {
    needs xz
    make_repository trees/origin
    meson setup trees/dist trees/origin
    meson dist -C trees/dist --no-tests
    tar -C trees -xf trees/dist/meson-dist/fitalloc-*.tar.xz
    rm -rf trees/origin trees/dist
    meson setup trees/build trees/fitalloc-* --prefix="$HOME/.local" --libdir=lib
    meson install -C trees/build --quiet
    ninja -C trees/build uninstall >/dev/null
    [[ -z $(find "$HOME/.local" ! -type d) ]] || fail "uninstall left files behind"
    meson install -C trees/build --quiet
    check_installed "$HOME/.local"
}

clone() {
    make_repository trees/origin
    git clone -q "file://$work/trees/origin" 'trees/my clone'
    meson setup 'trees/my clone/build' 'trees/my clone' --prefix="$HOME/my tools"
    meson install -C 'trees/my clone/build' --quiet
    check_installed "$HOME/my tools"
    mv "$HOME/my tools" "$HOME/moved"
    served pool "$HOME/moved/bin/fitalloc" run -- perl -e '@a = map { [] } 1 .. 100000'
}

check_package() {
    local listing
    listing=$(dpkg-deb --contents "$1")
    [[ $(dpkg-deb --field "$1" Package) == fitalloc ]] || fail "wrong name"
    [[ $(dpkg-deb --field "$1" Depends) == 'libc6 (>= '* ]] || fail "wrong Depends"
    [[ $(dpkg-deb --field "$1" Maintainer) == 'Local build <root@localhost>' ]] ||
        fail "wrong Maintainer"
    [[ $(dpkg-deb --info "$1" triggers) == *'activate-noawait ldconfig' ]] || fail "wrong trigger"
    grep -q '/usr/share/doc/fitalloc/docs/install.md$' <<<"$listing" || fail "no manual"
    grep -q '/usr/include/fitalloc.h$' <<<"$listing" || fail "no public header"
    grep -q '/usr/share/doc/fitalloc/CHANGELOG.md$' <<<"$listing" || fail "no changelog"
    grep -q "/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)/libfitalloc.so.0$" <<<"$listing" ||
        fail "the library is not in the multiarch directory"
    if grep -vE '^(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--|lrwxrwxrwx) root/root ' <<<"$listing"; then
        fail "wrong owner or mode"
    fi
}

deb() {
    needs dpkg dpkg-buildpackage dh
    local package root=$work/root
    dpkg-checkbuilddeps "$source_root/debian/control" || skip "a build dependency is not installed"
    copy_source 'trees/my source'
    DEBEMAIL=$'a@localhost\nEssential: yes' says 2 'must be one line' 'trees/my source/dev' deb out
    package=$(umask 077 && 'trees/my source/dev' deb 'my packages')
    diff -r -x 'build*' -x .git "$source_root" 'trees/my source' || fail "the source was changed"
    check_package "$package"

    # The root is empty, so it has no libc6.
    local dpkg=(env PATH="$PATH:/usr/sbin:/sbin" dpkg --root="$root" --log="$work/dpkg.log"
        --force-not-root --force-depends)
    mkdir -p "$root"/var/lib/dpkg/{info,updates}
    "${dpkg[@]}" --install "$package"
    (cd "$root" && md5sum --quiet --check var/lib/dpkg/info/fitalloc.md5sums)
    PKG_CONFIG_SYSROOT_DIR=$root check_installed "$root/usr"
    "${dpkg[@]}" --purge fitalloc
    [[ ! -e $root/usr ]] || fail "purge left files behind"
}

"$way"
