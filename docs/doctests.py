"""An extension of griffe, for the site. Markdown would take a docstring's `>>>` example for a quotation."""

import re

import griffe


class Fenced(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring is not None and "Examples\n--------" not in obj.docstring.value:
            obj.docstring.value = re.sub(r"^>>> .*(\n.+)*", "```pycon\n\\g<0>\n```", obj.docstring.value, flags=re.M)
