// How a writer's own headings and lists look in the PDF, and the heading of the appendix.
#let writers-heading(level, is-minor, title) = {
  show heading: it => block(sticky: true, above: 1.2em, below: 0.6em, it.body)
  show heading: set text(size: 9pt, style: if is-minor { "italic" } else { "normal" })
  heading(level: level, outlined: false, title)
}

// An item is (number, words, is-nested). The numbers are the writer's.
#let writers-list(items) = block(for (number, words, is-nested) in items {
  block(spacing: 0.65em, list(
    marker: box(width: if number.len() > 3 { 2.2em } else { 1.7em }, align(right, if number == "" { "•" } else { number })),
    indent: if is-nested { 2em } else { 0em }, words,
  ))
})

#let appendix(title) = {
  pagebreak(weak: true)
  show heading: set text(size: 15pt)
  heading(level: 2, title)
}
