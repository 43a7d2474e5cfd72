"""PyYAML's loader, taught to take what people type and paste.

Between keys and values, a tab or a no-break space is a space. Within one, it stays as it is.
"""

import re
from typing import Any

import yaml

INVISIBLE = "[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]"
# Those that would spoil YAML's punctuation: before a word, or after a sign that ends one.
_STRAY_INVISIBLE = re.compile(rf"(?<!\S){INVISIBLE}+|(?<=[-:|>\"'\]}}]){INVISIBLE}+(?!\S)")
_LINE_END = re.compile("\r\r?\n|[\r\u0085\u2028\u2029]")
_CODE_FENCE = re.compile(r"^```\w*[^\S\n]*$", re.M)
# An indented line with no ordinary space was pasted from a page that had changed them all.
_PASTED_LINE = re.compile("^\u00a0[^ \n]*$", re.M)
_SPACE = re.compile("[\t\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
# A tab that indents is left for PyYAML, which takes it in a block of text and nowhere else.
_INDENT_OR_SPACE = re.compile(rf"(^ *\t)(?=[^\S\n]*[^#\s])|{_SPACE.pattern}", re.M)


class Loader(yaml.BaseLoader):
    """Composes YAML into PyYAML's nodes, guessing no types."""

    def __init__(self, text: str) -> None:
        text = _STRAY_INVISIBLE.sub("", _LINE_END.sub("\n", text))
        text = _PASTED_LINE.sub(lambda line: line[0].replace("\u00a0", " "), text)
        self.text = _CODE_FENCE.sub("", text)
        super().__init__(_INDENT_OR_SPACE.sub(lambda match: match[1] or " ", self.text))

    def prefix(self, length: int = 1) -> str:
        """Return the next characters as they were typed. The scanner makes scalars of these."""
        return self.text[self.index : self.index + length]

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Return the next node. As YAML allows, and PyYAML does not, an anchor may be used anew."""
        if not self.check_event(yaml.AliasEvent):
            self.anchors.pop(self.peek_event().anchor, None)
        return super().compose_node(parent, index)
