title: Erratic Extremism causes Dynamic Consensus
author: the editors, after Rabinovich and Bruckstein
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, _build, docs, tests, README.md, "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

html:
  favicon: book/_static/favicon.svg

repository:
  # Put the project's public GitHub address here to turn on the launch buttons.
  url: ""
  branch: main

launch_buttons:
  binderhub_url: https://mybinder.org
  notebook_interface: jupyterlab

execute:
  # The stored outputs are used. `make book` reruns a copy of the notebooks first.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: erratic-extremism.tex

sphinx:
  local_extensions:
    tools.site.extension: .
  config:
    # Jupyter Book's default list, less Thebe, whose script fails offline.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_external_toc
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - tools.site.extension
    # The copy button leaves out an example's prompts and outputs.
    copybutton_exclude: .linenos, .gp, .go
    # Figures keep the paper's numbers, which their captions carry.
    numfig: false
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    # A link such as (#degroot) means the label, and not the function of that name.
    myst_ref_domains: [std]
    nb_render_markdown_format: myst
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Attributes, params_style]]
    default_role: literal
    latex_domain_indices: false
    latex_elements:
      extraclassoptions: oneside
      figure_align: H
      fncychap: ""
      fvset: \fvset{fontsize=\footnotesize}
      printindex: ""
      # Sections and figures carry the paper's numbers, so LaTeX must add none.
      preamble: |
        \usepackage[labelformat=empty]{caption}
        % A character that the font lacks is an error, not a gap. The italic font lacks these five.
        \tracinglostchars=3
        \usepackage{newunicodechar}
        \newunicodechar{⌈}{\ensuremath{\lceil}} \newunicodechar{⌉}{\ensuremath{\rceil}}
        \newunicodechar{⌊}{\ensuremath{\lfloor}} \newunicodechar{⌋}{\ensuremath{\rfloor}}
        \newunicodechar{ᵏ}{\textsuperscript{k}}
        \AtBeginDocument{\setcounter{secnumdepth}{-2}\renewcommand{\chaptermark}[1]{\markboth{#1}{}}}
        \AddToHook{cmd/sphinxtableofcontents/before}{\renewcommand{\contentsname}{Contents}}
    html_context:
      default_mode: auto
