# The manual as a site, built by Zensical: `make docs`. The app shows the same pages: see src/taktline/web/manual.py.
site_name: taktline
site_description: A planner for mixed-model assembly and flow lines
site_dir: out/site

theme:
  font: false  # It would come from another host.
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra:
  generator: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - literate-nav:
      nav_file: contents.md
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
