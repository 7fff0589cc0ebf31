# hlint sees one side of each version conditional, and the other side needs this extension.
- ignore: {name: Unused LANGUAGE pragma, within: Airtight.Compat.Syntax}
