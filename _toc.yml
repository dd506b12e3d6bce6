format: jb-book
root: book/index
parts:
  - caption: The paper
    chapters:
      - file: book/1_introduction
      - file: book/2_model
      - file: book/3_random_walks
      - file: book/4a_one_side
      - file: book/4b_gathering
      - file: book/4c_span
      - file: book/4d_ties
      - file: book/5a_gathering_times
      - file: book/5b_span
      - file: book/5c_trajectories
      - file: book/6_plane
  - caption: Past the paper (our results)
    chapters:
      - file: book/past_gathering_time
      - file: book/past_steady_state
      - file: book/past_plane
      - file: book/past_wings
      - file: book/open_problems
  - caption: Make it your own
    chapters:
      - file: book/run_it_yourself
      - file: book/change_the_rule
      - file: book/your_society
  - caption: Verdicts and reference
    chapters:
      - file: book/paper_index
      - file: book/scorecard
      - file: book/errata
      - file: book/notation
      - file: book/library
      - file: book/bibliography
  - caption: Appendices
    chapters:
      - file: book/past_time_law
      - file: book/past_leaping
      - file: book/appendix_span
      - file: book/appendix_plane
      - file: book/appendix_numbers
      - file: book/appendix_wings
