//! The page that shows each frame of a repeat beside its match.

use anyhow::Result;
use base64::Engine as _;
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder as _};
use nav_lib::scenery::{COLUMNS, Place, ROWS, Traversal};
use rufa_sim::report::escape;

use super::pass::Pass;

const STYLE: &str = "body { font: 15px sans-serif; margin: 1.5em }
main { display: flex; flex-wrap: wrap; gap: 10px }
figure { margin: 0; padding: 6px; border: 2px solid #009e73; border-radius: 4px }
figure.unknown { border-color: #d55e00; border-style: dashed }
figure.unknown img + img { opacity: 0.35 }
img { width: 128px; height: 96px; margin: 1px }
img:last-of-type { image-rendering: pixelated }";

pub fn page(
    summary: &[String],
    traversal: &Traversal,
    [taught, repeat]: [&Pass; 2],
    places: &[Place],
) -> Result<String> {
    let lines: Vec<String> = summary.iter().map(|line| escape(line)).collect();
    let mut page = format!(
        "<!doctype html>\n<html lang=en><meta charset=utf-8><title>Scenery</title><style>{STYLE}</style>\n\
         <h1>Scenery</h1><p>{}<p>Each box has a frame of the repeat as it is matched, the taught frame that is \
         likeliest, and all that is stored of that.<main>\n",
        lines.join("<br>")
    );
    let [columns, rows] = [traversal.grid.columns, traversal.grid.rows];
    for ((place, view), name) in places.iter().zip(&repeat.views).zip(&repeat.names) {
        let is_bright = |cell| traversal.thumbnails[place.index].is_bright(cell % columns, cell / columns);
        let stored: Vec<u8> = (0..columns * rows).map(|cell| 255 * u8::from(is_bright(cell))).collect();
        let pictures = [
            picture("repeat", [COLUMNS, ROWS], &view.shades)?,
            picture("taught", [COLUMNS, ROWS], &taught.views[place.index].shades)?,
            picture("stored", [columns, rows], &stored)?,
        ];
        let (class, verdict) = match place.is_known() {
            true => (
                "known",
                format!(
                    "is at {}, shifted by {:+.0}%",
                    escape(&taught.names[place.index]),
                    100.0 * place.shift
                ),
            ),
            false => ("unknown", "is not recognised".into()),
        };
        page += &format!(
            "<figure class={class}>{}<figcaption>{} {verdict}</figcaption></figure>\n",
            pictures.concat(),
            escape(name)
        );
    }
    Ok(page + "</main></html>\n")
}

fn picture(label: &str, [width, height]: [usize; 2], shades: &[u8]) -> Result<String> {
    let mut bytes = vec![];
    PngEncoder::new(&mut bytes).write_image(shades, width as u32, height as u32, ExtendedColorType::L8)?;
    Ok(format!(
        r#"<img alt={label} src="data:image/png;base64,{}">"#,
        base64::prelude::BASE64_STANDARD.encode(bytes)
    ))
}
