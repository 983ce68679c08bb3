# Render with `nbdev-docs`, which reads this file through the link in nbs/. Paths start there.
project:
  type: website
  # Any post-render step makes nbdev render the site in one call. Otherwise it names the pages one
  # by one, and Quarto sets up the project anew for each, which about doubles the work.
  post-render: quarto --version

metadata-files: [nbdev.yml]
filters: [site.lua, quarto, equations.lua]
link-citations: true # gramind.book gives the bibliography to the pages that cite

execute:
  enabled: false

format:
  html:
    theme:
      light: [default, site.scss]
      dark: [default, site.scss, dark.scss]
    respect-user-color-scheme: true
    grid:
      body-width: 850px
      margin-width: 200px
    css: fonts/math.css
    toc: true
    toc-expand: true
    html-math-method: mathml
    html-table-processing: none
    code-summary: Show the code
    code-overflow: wrap
    format-links: false
    lang: en

website:
  search: true
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1
    contents:
      - text: Front page
        href: index.ipynb
      - section: Guide
        contents: "0_guide/*.ipynb"
      - section: 1. Preliminaries
        contents: "1_preliminaries/*.ipynb"
      - section: 2. Why EM fails
        contents: "2_heads/*.ipynb"
      - section: 3. PCFG-BCL
        contents: "3_bcl/*.ipynb"
      - section: 4. Unambiguity
        contents: "4_unambiguity/*.ipynb"
      - section: 5. Curricula
        contents: "5_curricula/*.ipynb"
      - section: 6. Scalable VB
        contents: "6_scalable_vb/*.ipynb"
      - section: 7. Priors
        contents: "7_priors/*.ipynb"
      - section: 8. Phrases
        contents: "8_phrases/*.ipynb"
      - section: 9. Annotation
        contents: "9_annotation/*.ipynb"
      - section: Reference
        contents: "reference/*.ipynb"
      - section: Appendices
        contents:
          - section: Reading files
            contents:
              - auto: "appendices/data/*.ipynb"
              - section: Telling the format
                contents: "appendices/data/detection/*.ipynb"
              - section: Prose
                contents: "appendices/data/prose/*.ipynb"
              - section: Tables and records
                contents: "appendices/data/tabular/*.ipynb"
              - section: Dialects
                contents: "appendices/data/dialects/*.ipynb"
              - section: CoNLL-U as bytes
                contents: "appendices/data/conllu_bytes/*.ipynb"
              - section: Tracing answers to the input
                contents: "appendices/data/tracing/*.ipynb"
          - section: The fast kernel
            contents:
              - auto: "appendices/kernel/*.ipynb"
              - section: Prefix probabilities
                contents: "appendices/kernel/prefix/*.ipynb"
          - section: Grammars
            contents: "appendices/grammars/*.ipynb"
          - section: Learning
            contents: "appendices/learning/*.ipynb"
          - section: Evaluation
            contents: "appendices/evaluation/*.ipynb"
          - section: Heads
            contents: "appendices/heads/*.ipynb"
          - section: PCFG-BCL
            contents: "appendices/bcl/*.ipynb"
          - section: Curricula
            contents: "appendices/curricula/*.ipynb"
          - section: Scalable VB
            contents: "appendices/scalable_vb/*.ipynb"
          - section: Priors
            contents:
              - auto: "appendices/priors/*.ipynb"
              - section: Guessing tags
                contents: "appendices/priors/tagging/*.ipynb"
              - section: The compiled prior
                contents: "appendices/priors/fast/*.ipynb"
          - section: Phrases
            contents: "appendices/phrases/*.ipynb"
          - section: Annotation
            contents: "appendices/annotation/*.ipynb"
          - section: The models of auto
            contents: "appendices/auto/*.ipynb"
          - section: Models
            contents: "appendices/models/*.ipynb"
          - section: Recipes
            contents: "appendices/recipes/*.ipynb"
          - section: The interface
            contents: "appendices/interface/*.ipynb"
          - section: Legacy
            contents:
              - auto: "appendices/legacy/*.ipynb"
              - section: The first prior
                contents: "appendices/legacy/first_prior/*.ipynb"
              - section: Old names
                contents: "appendices/legacy/old_names/*.ipynb"
          - section: Benchmarks and the site
            contents: "appendices/project/*.ipynb"
          - text: Glossary
            href: appendices/glossary.ipynb
          - text: Bibliography
            href: appendices/bibliography.ipynb
