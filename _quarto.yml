# Render with `nbdev-docs`, which reads this file through the link in nbs/. Paths start there.
project:
  type: website

metadata-files: [nbdev.yml]
filters: [site.lua]

execute:
  enabled: false

format:
  html:
    theme: [default, site.scss]
    css: fonts/math.css
    toc: true
    html-math-method: mathml
    html-table-processing: none
    code-summary: Show the code
    code-overflow: scroll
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
      - section: Appendices
        contents:
          - section: A. Reading files
            contents: "9_appendices/a_reading/*.ipynb"
          - section: B. The fast kernel
            contents: "9_appendices/b_kernel/*.ipynb"
          - section: C. Each chapter's workings
            contents:
              - section: 1. Grammars
                contents: "9_appendices/c_workings/1a_grammars/*.ipynb"
              - section: 1. Learning
                contents: "9_appendices/c_workings/1b_learning/*.ipynb"
              - section: 1. Evaluation
                contents: "9_appendices/c_workings/1c_evaluation/*.ipynb"
              - section: 2. Why EM fails
                contents: "9_appendices/c_workings/2_heads/*.ipynb"
              - section: 3. PCFG-BCL
                contents: "9_appendices/c_workings/3_bcl/*.ipynb"
              - section: 5. Curricula
                contents: "9_appendices/c_workings/5_curricula/*.ipynb"
              - section: 6. Scalable VB
                contents: "9_appendices/c_workings/6_scalable_vb/*.ipynb"
              - section: 7. Priors
                contents: "9_appendices/c_workings/7_priors/*.ipynb"
              - section: 8. Phrases
                contents: "9_appendices/c_workings/8_phrases/*.ipynb"
          - section: D. The interface
            contents: "9_appendices/d_interface/*.ipynb"
          - section: E. Benchmarks and tools
            contents: "9_appendices/e_benchmarks/*.ipynb"
          - text: F. Reference
            href: 9_appendices/f_reference.ipynb
          - text: G. Glossary
            href: 9_appendices/g_glossary.ipynb
