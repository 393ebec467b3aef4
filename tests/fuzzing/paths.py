"""Generated folders with links and rings, and odd spellings of what is in them.

The judge shares nothing with Nox: it asks the kernel, and compares devices and inodes.
"""

import os
import stat
import tempfile
from contextlib import chdir, suppress
from pathlib import Path
from random import Random

import nox

NAMES = ["a", "b", "c", "ab", "a b", "é"]
RUNTIME = nox.Runtime()
PROGRAM = RUNTIME.compile("""main(string verb, string path) {
    if (verb == "read") { return File.read(path); }
    if (verb == "list") { return File.list(path).join(" "); }
    if (verb == "write") { File.write(path, "changed"); }
    if (verb == "append") { File.append(path, "changed"); }
    if (verb == "delete") { File.delete(path); }
    if (verb == "create") { File.createDir(path); }
    return "";
}""")
VERBS = ["read", "read", "list", "write", "append", "delete", "delete", "create"]


def trial(seed):
    random = Random(seed)
    with tempfile.TemporaryDirectory() as scratch:
        # Deep enough that no generated `..` can leave the scratch folder.
        root = Path(scratch).resolve().joinpath(*"x" * 40)
        root.mkdir(parents=True)
        with chdir(root):
            return _try_requests(random, root)


def _try_requests(random, root):
    entries = _grow(random, root)
    allowed = [random.choice([root, *_existing(random, root, entries, 2)]) for _ in range(2)]
    denied = _existing(random, root, entries, 2)
    policy_path = _policy_file(random, root, entries, allowed, denied)
    policy = nox.Policy.load(policy_path)
    free = _under(allowed) - _under(denied) - {_identity(policy_path)}
    readable, anchors = _under(allowed) - _under(denied), [policy_path, *denied]
    named = {str(Path(each).resolve()) for each in allowed}  # These may be made again, filled.
    meanings, succeeded = list(map(_identity, anchors)), 0
    for _ in range(25):
        verb, path = random.choice(VERBS), _spelling(random, root, entries)
        before = _survey(root)
        result = RUNTIME.run(PROGRAM, {"verb": verb, "path": path}, permissions=policy)
        after, about = _survey(root), (verb, path, allowed, denied, policy_path)
        assert result.ok or result.error.type in ("SecurityError", "FileError"), about
        succeeded += result.ok
        for place in before.keys() | after.keys():
            identity, content = before.get(place) or (None, None)
            if content in (result.value or "").split() and verb in ("read", "list"):
                assert identity in readable, about
            if before.get(place) == after.get(place):
                continue
            if place not in before:
                new = (each for each in Path(place).parents if str(each) in before)
                made = [each for each in map(str, Path(place).parents) if each not in before]
                is_named = not named.isdisjoint({place, *made} - {str(root)})
                assert _identity(next(new, root)) in free or is_named, about
            elif not content.startswith("link"):
                assert identity in free, about
            if place in after:  # What was made may be used again.
                free.add(after[place][0])
                readable.add(after[place][0])
        assert list(map(_identity, anchors)) == meanings, about
    return "some requests allowed" if succeeded else "every request refused"


def _grow(random, root):
    """Each file holds a word of its own, and each folder a file named with one."""
    folders, entries = [root], []
    for number in range(14):
        place = random.choice(folders) / random.choice(NAMES)
        if os.path.lexists(place):
            continue
        kind = random.choice(["folder", "folder", "file", "file", "link", "link", "ring"])
        if kind == "folder":
            place.mkdir()
            (place / f"folder{number}").write_text(f"marker{number}")
            folders.append(place)
        elif kind == "file":
            place.write_text(f"file{number}")
        else:
            target = place if kind == "ring" else random.choice([root / "missing", root, *entries])
            place.symlink_to(random.choice([target, os.path.relpath(target, place.parent)]))
        entries.append(place)
    return entries


def _spelling(random, root, entries):
    def piece():
        place = random.choice([root, *entries])
        relative = os.path.relpath(place, root)
        return random.choice([relative, relative, str(place), place.name, "..", ".", "", "missing"])

    first = os.path.relpath(random.choice([root, *entries]), root)
    start = random.choice(["", "", "./", f"{root}/", f"/{root}//"])
    rest = (random.choice(["/", "/", "//", "///"]) + piece() for _ in range(random.randint(0, 3)))
    return start + first + "".join(rest)


def _existing(random, root, entries, count):
    spellings = (_spelling(random, root, entries) for _ in range(30))
    inside = (
        each
        for each in spellings
        if os.path.exists(each) and root in Path(each).resolve(strict=True).parents
    )
    return list(inside)[:count]


def _policy_file(random, root, entries, allowed, denied):
    folders = [each for each in _existing(random, root, entries, 9) if os.path.isdir(each)]
    path = os.path.join(random.choice([*folders, "."]), "policy.toml")
    rules = [("allow", each) for each in allowed] + [("deny", each) for each in denied]
    Path(path).write_text(
        "format = 1\n"
        + "".join(
            f"[[{kind}]]\ncapability = 'file'\ntarget = '{os.path.join(root, target)}'\n"
            for kind, target in rules
        ),
        encoding="utf-8",
    )
    return path


def _identity(path):
    with suppress(OSError):
        status = os.stat(path)
        return status.st_dev, status.st_ino
    return None


def _under(targets):
    places = [*targets, *(place for target in targets for place in _survey(target))]
    return {_identity(place) for place in places if place in targets or not os.path.islink(place)}


def _survey(root):
    """Each entry's identity, and what reading or listing it would give away."""
    found = {}
    for folder, subfolders, files in os.walk(root):
        for place in (os.path.join(folder, name) for name in subfolders + files):
            status = os.lstat(place)
            if stat.S_ISLNK(status.st_mode):
                content = f"link {os.readlink(place)}"
            elif stat.S_ISDIR(status.st_mode):
                names = [name for name in os.listdir(place) if name.startswith("folder")]
                content = min(names, default="-")
            else:
                content = Path(place).read_text(encoding="utf-8")
            found[place] = (status.st_dev, status.st_ino), content
    return found
