"""Copy the notebooks that come with the library to a folder, and keep that copy up to date."""

import json
from pathlib import Path

from course_lib.grading.layout import CourseError, digest, write_whole

FOLDERS = ("notebooks", "exercises", "solutions")
ERRATA = "docs/errata.md"  # the first notebook links to it
MANIFEST = ".course-files.json"  # the hash of each file as it was delivered


def material() -> Path:
    """Where the originals are: beside an installed library, or else in the checkout."""
    beside = Path(__file__).parents[2]
    return beside / "course_material" if (beside / "course_material").is_dir() else beside


def update_copy(target: Path) -> list[str]:
    """Add what is missing and renew what is untouched. Returns a line for each file kept back.

    A course that was not made here, such as a checkout or an instructor's copy, is left alone.
    """
    source, manifest = material(), target / MANIFEST
    if (target / "exercises" / "checks").is_dir() and not manifest.exists():
        return []
    try:
        delivered = json.loads(manifest.read_bytes())["files"] if manifest.exists() else {}
    except (ValueError, LookupError, TypeError):
        delivered = {}  # then every file that differs counts as edited
    except OSError as error:
        raise CourseError(f"{manifest} cannot be read: {error.strerror}.") from None

    def save() -> None:
        write_whole(manifest, json.dumps({"format": 1, "files": delivered}, indent=1).encode())

    save()  # first, so that an interrupted copy is known to be ours
    notes = []
    originals = [path for folder in FOLDERS for path in (source / folder).rglob("*")]
    for original in sorted([*originals, *source.glob(ERRATA)]):
        relative = original.relative_to(source)
        if original.is_dir() or any(part.startswith((".", "__")) for part in relative.parts):
            continue
        name, copy, content = relative.as_posix(), target / relative, original.read_bytes()
        new, present = digest(content), digest(copy.read_bytes()) if copy.is_file() else None
        if present != new and (not copy.exists() or present == delivered.get(name, "")):
            write_whole(copy, content)
        elif present != new:
            if new != delivered.get(name):
                notes.append(
                    f"Kept your {name}. To get the newer one, rename yours and start again."
                )
            continue
        delivered[name] = new
    save()
    return notes
