// Links that earlier editions gave out, and where each leads.
"use strict";

{
  const moved = {
    "past_gathering_time.html#lemma-a": "past_gathering_time.html#decoupling",
    "past_gathering_time.html#theorem-b": "past_gathering_time.html#sharp-time",
    "past_gathering_time.html#lemma-c": "past_gathering_time.html#noiseless-time",
    "past_time_law.html#theorem-i": "past_gathering_time.html#time-law",
    "past_time_law.html#theorem-j": "past_time_law.html#time-shape",
    "past_time_law.html#consensus-place": "past_gathering_time.html#consensus-place",
    "past_time_law.html#theorem-l": "past_gathering_time.html#fair-coin",
    "past_steady_state.html#lemma-e": "past_steady_state.html#span-law",
    "past_steady_state.html#theorem-f": "past_steady_state.html#even-span",
    "past_steady_state.html#theorem-g": "past_steady_state.html#tied-span-law",
    "past_steady_state.html#theorem-h": "appendix_span.html#odd-elliptic",
    "past_plane.html#reach-lemma": "past_plane.html#plane-inequality",
    "past_plane.html#drift-lemma": "past_plane.html#plane-drift",
    "past_plane.html#plane-gathers": "past_plane.html#plane-time",
    "past_plane.html#plane-stays": "past_plane.html#plane-steady",
    "past_plane.html#corner-model": "appendix_plane.html#plane-pace",
    "5a_gathering_times.html#check-5a-gathering-times-6": "appendix_numbers.html#simulation-start",
    "5a_gathering_times.html#check-5a-gathering-times-7": "appendix_numbers.html#plotted-bound",
  };
  const inAppendixE = {
    "5a_gathering_times": `which-start-did-the-authors-use simulation-start starts
      which-bound-did-they-plot plotted-bound bounds`,
    "5b_span": `how-many-steps-did-the-authors-count panel-a-what-was-counted figure-8a
      figure-8a-readings panel-b-a-very-small-deficit figure-8b figure-8b-gap`,
  };
  // Version 0.3.0 numbered each page's checks. These are their results, in that order.
  const numbered = {
    "1_introduction": `degroot friedkin-johnsen hegselmann-krause`,
    "2_model": `rule centroid-invariant variance-identity variance-growth centroid-step
      centroid-step core-length span-parts`,
    "3_random_walks": `catalan-paths equation-1 time-to-plus-one hit-minus-one hit-minus-one
      hit-plus-one hit-plus-one equation-2 equation-3 equation-3 equation-4 equation-4 excursion-law
      excursion-law`,
    "4a_one_side": `jump-time jump-time theorem-1 theorem-1 theorem-1 beacon-side drift-speed
      drift-speed`,
    "4b_gathering": `theorem-2 core-monotone theorem-3 theorem-3 fractional-parts lemma fence fence
      theorem-4 theorem-4 theorem-4 two-sides-faster`,
    "4c_span": `mean-span-bound equation-5 equation-5 claim span-sum equation-6 equation-6
      chain-tail equation-7 convolution-closed-form theorem-5 theorem-5 theorem-5 equation-8
      span-tail-order`,
    "4d_ties": `theorem-6 theorem-6 theorem-6`,
    "5a_gathering_times": `plain-gathering scaling figure-5 figure-6 figure-7 simulation-start
      plotted-bound factor-eight contraction-drift near-the-middle`,
    "5b_span": `plain-span convolution-closed-form crude-curve figure-8a figure-8a figure-8b`,
    "5c_trajectories": `figure-9 plain-trajectory figure-10 figure-10-order figure-11 inertia
      inertia`,
    "6_plane": `figure-13 figure-14 figure-15 plain-plane plane-gathers plane-walks`,
    "appendix_plane": `plane-pace`,
    "appendix_span": `mean-span span-law tied-span-law tied-span-law odd-elliptic odd-elliptic`,
    "past_gathering_time": `decoupling sharp-time sharp-time sharp-time noiseless-time
      noiseless-time factor-reasons time-law time-law time-law consensus-place consensus-place
      fair-coin fair-coin fair-coin outward-bias outward-bias`,
    "past_leaping": `leaping leaping leaping leaping leaping`,
    "past_plane": `plane-inequality plane-drift plane-time plane-time plane-steady plane-steady
      plane-corners plane-swims`,
    "past_steady_state": `mean-span mean-span span-law span-law even-span even-span odd-span
      odd-span tied-span-law`,
    "past_time_law": `time-shape time-shape start-shape start-shape start-shape`,
  };

  const page = location.pathname.split("/").at(-1).replace(".html", "");
  const target = location.hash.slice(1);
  const words = (table) => table[page]?.split(/\s+/) ?? [];
  const [, check, number] = target.match(/^(check-.*-)(\d+)$/) ?? [];
  const result = check === `check-${page}-`.replaceAll("_", "-") && words(numbered)[number - 1];
  const address =
    moved[`${page}.html#${target}`] ??
    (words(inAppendixE).includes(target) ? `appendix_numbers.html#${target}` : null) ??
    (result ? `#${check}${result}` : null);
  if (address) location.replace(address);
}
