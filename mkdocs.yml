site_name: seriation
site_description: Put things in order from how alike they are, or from who beat whom, obeying what you already know.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]

theme:
  name: readthedocs
  highlightjs: false

markdown_extensions:
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            extensions: [docs/doctests.py]
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            separate_signature: true

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guides:
      - guides/cemetery.md
      - guides/stratigraphy.md
      - guides/heatmap.md
      - guides/leaderboard.md
      - guides/relaxation.md
  - Reference:
      - methods.md
      - constraints.md
      - inputs.md
      - commands.md
      - pictures.md
      - explore.md
      - api.md
      - accuracy.md
      - performance.md
      - mathematics.md
      - relaxations.md
      - paper.md
      - architecture.md
      - credits.md
  - Docstrings:
      - docstrings/seriation.md
      - docstrings/ranking.md
      - docstrings/constraints.md
