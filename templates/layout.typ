// How the PDF looks. report.typ.j2 calls these functions with the report's content.
#let navy = rgb("#1f3a5f")
#let rule = 0.5pt + rgb("#d5dae0")
#let muted = rgb("#555555")
#let page-height = 9.6in
#let running-title = state("running-title", "")

#let frame(title, version, body) = {
  set document(title: title, keywords: ("popfit " + version,), date: none)
  set text(..type-face, size: 9pt, lang: "en")
  set par(spacing: 0.9em)
  set page(paper: "us-letter", margin: (x: 0.625in, top: 0.6in, bottom: 0.75in), footer: context {
    set text(size: 7.5pt, fill: muted)
    let name = running-title.get().clusters()
    if name.len() > 90 { name.slice(0, 89).join() + "…" } else { name.join() }
    h(1fr)
    counter(page).display((page, pages) => [Page #page of #pages], both: true)
  })
  show heading: set text(fill: navy)
  show heading.where(level: 2): set text(size: 11pt)
  // A very long word may break anywhere, so that it stays inside its box.
  show regex("[^\s-]{19,}"): word => word.text.clusters().join(box())
  body
}

#let report-title(title, subtitle, in-contents) = {
  running-title.update(subtitle)
  if in-contents {
    block(below: 0.6em, text(1.7em, weight: "bold", fill: navy, title))
    show heading: set text(size: 10.5pt, weight: "regular", fill: black)
    heading(level: 1, subtitle)
  } else {
    show heading: set text(size: 15pt)
    heading(level: 1, title)
    block(above: 0.8em, text(1.2em, subtitle))
  }
}

#let section(title) = block(
  sticky: true, width: 100%, above: 1.5em, below: 0.8em, inset: (bottom: 4pt), stroke: (bottom: 1pt + navy),
  heading(level: 2, title),
)

#let caption(title) = if title != "" {
  block(sticky: true, above: 1.3em, below: 0.6em, text(weight: "bold", fill: navy, title))
}

// The body at the largest type size that keeps it on one page.
#let one-page(body) = {
  context {
    // A masthead takes some of the page, whose top margin is 0.6in.
    let room = page-height - calc.max(here().position().y - 0.6in, 0in)
    let fits(size) = measure(block(width: 7.25in, text(size, body))).height < room
    text((9.5pt, 9pt, 8.5pt, 8pt, 7.5pt, 7pt).find(size => size == 7pt or fits(size)), body)
  }
  pagebreak(weak: true)
}

// A short section isn't split, which also keeps a stray line off the last page.
#let together(body) = context block(
  breakable: measure(block(width: 7.25in, body)).height > 0.6 * page-height, above: 1.5em, body,
)

#let facts(title, rows) = {
  caption(title)
  block(breakable: rows.len() > 12, grid(
    columns: (1fr, 1fr), column-gutter: 1.5em, inset: (y: 0.4em), stroke: (bottom: rule),
    ..rows.map(((label, value, detail)) => [#text(fill: muted, label + ":") #strong(value) #detail]),
  ))
}

#let headline(rows) = grid(
  columns: rows.map(row => calc.max(row.at(1).len(), 12) * 1fr), column-gutter: 0.6em,
  fill: rgb("#f2f5f8"), inset: 0.7em,
  ..rows.map(((label, value, detail)) => {
    set par(spacing: 0.6em, leading: 0.45em)
    par(label)
    par(text(1.35em, weight: "bold", fill: navy, value))
    if detail != "" { par(text(0.85em, fill: muted, detail)) }
  }),
)

#let verdict(level, message, points) = {
  let (edge, fill) = (
    sound: ("#4d7c43", "#e9f4e6"), caution: ("#b8860b", "#fff6df"), unreliable: ("#b03a2e", "#fce9e7"),
  ).at(level).map(rgb)
  block(width: 100%, inset: 0.8em, fill: fill, stroke: (left: 3pt + edge), breakable: false, {
    par(strong(message))
    if points.len() > 0 { text(0.92em, list(..points)) }
  })
}

#let bullets(title, items) = {
  caption(title)
  text(0.92em, list(..items))
}

#let not-a-number = regex("[^0-9,.%+−–-]")

// Arrays and single cells stand in for functions of the position, which run for every cell.
#let data-table(title, shares, points, groups, headings, is-text, rows, marked, projected, note) = {
  caption(title)
  let sides = is-text.map(is-text => if is-text { left } else { right })
  let header-cell(words, ..looks) = table.cell(
    fill: navy, ..looks, text(fill: white, weight: "bold", size: 0.92em, words),
  )
  let header = groups.map(((name, span)) => header-cell(
    name, colspan: span, align: center + bottom,
    stroke: if name != "" { 0.5pt + rgb("#8fa0b5") } else { none },
  )) + headings.zip(sides).map(((words, side)) => header-cell(words, align: side + bottom, stroke: none))
  let has-headings = headings.any(words => words != "")
  let wraps = rows.map(cells => not-a-number in cells.sum())
  let cells-of((row, cells)) = if row in marked or row in projected {
    cells.map(words => table.cell(
      breakable: false, fill: rgb(if row in marked { "#fff6df" } else { "#eef4fb" }),
      text(
        weight: if row in marked and words.len() < 45 { "bold" } else { "regular" },
        style: if row in projected { "italic" } else { "normal" }, words,
      ),
    ))
  } else if wraps.at(row) { cells.map(table.cell.with(breakable: false)) } else { cells }
  block(breakable: rows.len() > 12, above: if title == "" { 1.1em } else { 0.6em }, {
    set par(leading: 0.45em)
    text(points / 9 * 1em, table(
      columns: shares.map(share => share * 1fr),
      // A row of numbers can't wrap, and giving its height saves setting it twice.
      // That is the font's 0.714em and the inset.
      rows: (auto,) * if groups.len() > 0 { 2 } else if has-headings { 1 } else { 0 } + wraps.map(wraps => if wraps { auto } else { 1.514em }),
      inset: is-text.enumerate().map(((x, words)) => (
        left: if x > 0 and words and not is-text.at(x - 1) { 1em } else { 0.35em },
        right: 0.35em, y: 0.4em,
      )),
      stroke: (x: none, y: rule), align: sides,
      ..if has-headings { (table.header(..header),) },
      ..rows.enumerate().map(cells-of).flatten(),
    ))
    if note != "" { block(above: 0.6em, text(0.82em, fill: muted, note)) }
  })
}

#let charts(items) = for pair in items.chunks(2) {
  block(breakable: false, above: 1em, grid(
    columns: (1fr, 1fr), column-gutter: 1em, row-gutter: 0.4em,
    ..pair.enumerate().map(((x, (title, alt, svg))) => (
      grid.cell(x: x, y: 0, text(weight: "bold", fill: navy, title)),
      grid.cell(x: x, y: 1, image(bytes(svg), format: "svg", alt: alt, width: 100%)),
    )).flatten(),
  ))
}
