// The functions that a translated page calls.
#let ink = rgb("#1c2733")
#let soft = rgb("#56657a")
#let blue = rgb("#1f4e8c")
#let rule = 0.5pt + rgb("#d9dfe7")
#let sans = ("Helvetica", "Arial", "Liberation Sans", "DejaVu Sans", "Libertinus Serif")

#let faint(body) = text(fill: soft, body)
#let note(body) = block(text(size: 8pt, fill: soft, body))
#let code(body) = text(font: "DejaVu Sans Mono", size: 7pt, body)
#let badge(kind, body) = {
  let tint = (good: "#d7efdd", partial: "#fde9b8", bad: "#fad9d6").at(kind)
  highlight(fill: rgb(tint), extent: 1.5pt, radius: 2pt, text(fill: ink, strong(body)))
}
#let alert(grave, body) = block(
  width: 100%,
  inset: (x: 8pt, y: 6pt),
  fill: rgb(if grave { "#fdeeec" } else { "#fff7e2" }),
  stroke: (left: 2.5pt + rgb(if grave { "#b3261e" } else { "#d99a00" })),
  body,
)
#let card(main, title, figure, remark) = grid.cell(stroke: rule, fill: if main { rgb("#eef3fa") }, {
  set block(spacing: 6pt)
  note(title)
  block(text(size: if main { 15pt } else { 12pt }, fill: if main { blue } else { ink }, figure))
  note(remark)
})
#let cards(..each) = grid(
  columns: (1fr,) * calc.min(3, each.pos().len()), gutter: 6pt, inset: 8pt, ..each,
)
#let facts(..each) = grid(columns: (auto, 1fr), column-gutter: 14pt, row-gutter: 6pt, ..each)
#let rows(columns, sides, heads, ..cells) = {
  set text(size: 8pt)
  set par(leading: 3.5pt)
  set block(spacing: 3.5pt)
  set table.cell(breakable: false)
  block(spacing: 9pt, table(
    columns: columns,
    align: sides,
    inset: (x: 4pt, y: 3.5pt),
    stroke: (_, _) => (bottom: rule),
    fill: (_, y) => if y == 0 { rgb("#f4f6f9") },
    table.header(..heads.map(strong)),
    ..cells,
  ))
}
#let bars(..each) = grid(
  columns: (auto, 1fr, auto), column-gutter: 8pt, row-gutter: 4pt, align: horizon, ..each,
)
#let bar(share) = rect(width: share * 100%, height: 8pt, fill: rgb("#3f74b8"))
#let picture(svg, width) = image(bytes(svg), format: "svg", width: width * 1pt)
#let plate(above, drawn, below) = block(breakable: false, width: 100%, {
  above
  align(center, drawn)
  below
})

#let report(title, lead, author, revision, about, depth, body) = {
  set document(title: title, author: author, date: none)
  set text(font: sans, size: 9pt, fill: ink, lang: "en", hyphenate: false)
  set page(paper: "a4", margin: (x: 16mm, top: 16mm, bottom: 20mm), footer: context {
    set text(size: 7.5pt, fill: soft)
    grid(
      columns: (1fr, auto),
      column-gutter: 12pt,
      title + revision,
      [Page #counter(page).display("1 of 1", both: true)],
    )
  })
  show heading.where(level: 1): it => block(
    width: 100%, above: 20pt, below: 9pt, sticky: true, inset: (bottom: 4pt),
    stroke: (bottom: 1.2pt + ink), text(size: 13pt, it.body),
  )
  show heading.where(level: 2): set text(size: 11pt)
  show heading.where(level: 3): set text(size: 9.5pt)
  v(28mm)
  block(text(size: 11pt, fill: blue, strong[Fault tree analysis]))
  block(text(size: 24pt, strong(title)))
  block(text(size: 12pt, fill: soft, lead))
  v(6mm)
  text(size: 10pt, about)
  v(10mm)
  outline(depth: depth)
  pagebreak()
  heading[Result]
  body
}
