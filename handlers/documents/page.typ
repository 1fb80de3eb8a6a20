// Every string comes in as data and is set as text, never as markup.
#let doc = json(bytes(sys.inputs.document))

#let drawing(it) = box(width: it.width * 1pt, height: it.height * 1pt, {
  for path in it.paths {
    let points = path.points.map(((x, y)) => (x * 1pt, y * 1pt))
    place(curve(
      fill: if path.fill != none { rgb(path.fill) },
      stroke: if path.width > 0 {
        (paint: rgb(path.colour), thickness: path.width * 1pt, dash: if path.dashed { "dashed" })
      },
      curve.move(points.first()),
      ..points.slice(1).map(curve.line),
    ))
  }
  for label in it.labels {
    place(dx: label.x * 1pt, dy: (label.y - 0.38 * label.size) * 1pt, box(width: 2000pt, text(
      font: "DejaVu Sans Mono",
      size: label.size * 1pt,
      fill: rgb(label.colour),
      weight: if label.bold { "bold" } else { "regular" },
      label.text,
    )))
  }
})

// A word too long for its line may break anywhere.
#show regex("\S{30,}"): word => word.text.clusters().join("\u{200b}")
// A train's name, as IC 912, stays on one line.
#show regex("\b\p{Lu}\w{0,3} \d{1,5}\b"): box
#set text(lang: "sv", size: 10.5pt)
#set document(title: doc.title)

#if doc.format == "png" {
  set page(width: auto, height: auto, margin: 0pt, fill: white)
  drawing(doc.blocks.first())
} else {
  let has_sheets = doc.blocks.any(it => it.kind == "sheet")
  // Each sheet counts its own pages, and each page says whose it is.
  let sheet_footer = context {
    let (page, sheets) = (here().page(), query(heading.where(level: 1)))
    let at = sheets.filter(it => it.location().page() <= page).len() - 1
    let first = sheets.at(at).location().page()
    let end = if at + 1 < sheets.len() { sheets.at(at + 1).location().page() } else { counter(std.page).final().first() + 1 }
    align(center, [#sheets.at(at).body, sida #(page - first + 1) av #(end - first)])
  }
  set page(paper: "a4", flipped: doc.landscape, margin: 16mm, numbering: "1 (1)", footer: if has_sheets { sheet_footer } else { auto })
  if not has_sheets { heading(level: 1, doc.title) }
  for it in doc.blocks {
    if it.kind == "sheet" {
      pagebreak(weak: true)
      heading(level: 1, it.heading)
      continue
    }
    if it.kind == "drawing" {
      block(breakable: false, { heading(level: 2, it.heading); drawing(it) })
      continue
    }
    if it.at("own_page", default: false) { pagebreak(weak: true) }
    if it.heading != "" { heading(level: 2, it.heading) }
    if it.kind == "paragraph" {
      block(it.text)
    } else {
      if it.about != "" { block(sticky: true, it.about) }
      let wide = calc.rem(it.wide + it.columns.len(), it.columns.len())
      table(
        columns: range(it.columns.len()).map(index => if index == wide { 1fr } else { auto }),
        stroke: (x: none, y: 0.3pt + gray),
        inset: (x: 4pt, y: 3.5pt),
        table.header(..it.columns.map(name => table.cell(fill: luma(225), strong(name)))),
        ..it.rows.enumerate().map(((index, row)) => row.map(cell => table.cell(
          breakable: false,
          if index in it.bold { strong(str(cell)) } else { str(cell) },
        ))).flatten(),
      )
    }
  }
}
