"""`study` as a Python function."""

from collections.abc import Mapping, Sequence

from taktline.solving.loading import Source
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs import running


def study(
    verb: str,
    plant: Source,
    /,
    *,
    vary: str | Sequence[str] | Mapping[str, object] | None = None,
    progress: Progress | None = None,
    **flags: object,
) -> Result:
    """One verb over every combination of some variations.

    `vary` is `"cycle time=150..200:10"`, a list of such texts, or a mapping like `{"layout": ["straight", "u"]}`.
    The flags are `workers`, `scheduler`, `resume`, and those of the verb.
    """
    return running.run("study", plant, {**flags, "verb": verb, "vary": vary}, progress)
