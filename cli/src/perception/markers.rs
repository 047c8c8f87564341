//! `rufa markers`: a sheet that prints at true size.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str};
use rufa_vision::{Board, Dictionary, Square};
use serde_json::json;

use crate::output::{Outcome, Output};

const POINTS_PER_MILLIMETRE: f32 = 72.0 / 25.4;
/// All lengths below are in millimetres. Printers leave this much of each edge blank.
const PAGE_MARGIN: f32 = 5.0;
/// The strip at a page's foot that holds the ruler.
const FOOT: f32 = 12.0;
const RULER: f32 = 100.0;
/// The strip under a marker's white margin that holds its name.
const LABEL: f32 = 4.0;
/// The white margin around a marker, as a share of its side.
const QUIET: f32 = 0.125;
const FONT: Name = Name(b"F");

/// The ids, the pages, and what they hold in words.
type Printed = (Vec<u32>, Vec<Content>, String);

#[derive(Clone, Copy, clap::ValueEnum)]
enum Paper {
    A4,
    A3,
    A2,
    Letter,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  rufa markers 0-7 --marker-size 0.15 --output markers.pdf")]
pub struct Markers {
    /// The ids to print, such as 0-7,12.
    #[arg(default_value = "0-7")]
    ids: String,
    /// One of OpenCV's, or a dictionary file.
    #[arg(long, default_value = "4X4_50")]
    dictionary: String,
    /// The side of a marker's black square, in metres.
    #[arg(long, default_value_t = 0.15, value_name = "M", allow_negative_numbers = true)]
    marker_size: f64,
    /// Print this board file instead.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["ids", "marker_size", "copies"])]
    board: Option<PathBuf>,
    /// How many of each; a post has four faces.
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=16))]
    copies: u8,
    #[arg(long, default_value = "a4", ignore_case = true)]
    paper: Paper,
    /// The file to write.
    #[arg(long, short, default_value = "markers.pdf", value_name = "FILE.pdf")]
    output: PathBuf,
}

impl Markers {
    pub fn run(self, output: &Output) -> Result<Outcome> {
        nav_lib::setting::within("--marker-size", self.marker_size, 0.005, 10.0)?;
        let is_pdf = self.output.extension().is_none_or(|ending| ending.eq_ignore_ascii_case("pdf"));
        ensure!(is_pdf, "the sheet is a PDF; end --output with .pdf");
        let dictionary = Dictionary::named(&self.dictionary)?;
        let (ids, pages, what) = match &self.board {
            Some(path) => self.board_page(&dictionary, &Board::read(path, &dictionary)?)?,
            None => self.loose_pages(&dictionary)?,
        };
        let count = pages.len();
        rufa_files::write_atomically(&self.output, document(pages, self.paper.size()))?;

        let mut text = format!(
            "Wrote {what} on {count} pages to {}.\nPrint at 100%, not \"fit to page\", and measure the ruler.",
            self.output.display()
        );
        if self.board.is_none() {
            text += &format!(
                "\nSet aruco_server's `marker_size` to {:?}, or every range will be wrong.",
                self.marker_size
            );
        }
        output.print(&json!({ "file": self.output.to_string_lossy(), "ids": ids, "pages": count }), &text)
    }

    fn loose_pages(&self, dictionary: &Dictionary) -> Result<Printed> {
        let listed = dictionary.ids(&self.ids)?.into_iter().flatten();
        let ids: Vec<u32> = listed.flat_map(|id| vec![id; self.copies.into()]).collect();
        ensure!(!ids.is_empty(), "no id is listed; write a list like `0-7,12`");

        let (side, page) = (1000.0 * self.marker_size as f32, self.paper.size());
        let places = places(side, page);
        let widest = (page[0] - 2.0 * PAGE_MARGIN) / 1000.0;
        ensure!(
            !places.is_empty(),
            "this paper holds markers up to {widest:.3} m; lower --marker-size or raise --paper"
        );
        let page = |ids: &[u32]| {
            let mut page = self.blank_page(&format!("markers of {side} mm"));
            for (&id, &[left, bottom]) in ids.iter().zip(&places) {
                draw(&mut page, dictionary, id, [left, bottom, side]);
                write(&mut page, [left, bottom - QUIET * side - 0.7 * LABEL], &format!("id {id}"));
            }
            page
        };
        let (pages, what) =
            (ids.chunks(places.len()).map(page).collect(), format!("{} markers of {side} mm", ids.len()));
        Ok((ids, pages, what))
    }

    fn board_page(&self, dictionary: &Dictionary, board: &Board) -> Result<Printed> {
        let ([width, height], paper) = (board.extent().map(|side| 1000.0 * side as f32), self.paper.size());
        let room = [paper[0] - 2.0 * PAGE_MARGIN, paper[1] - 2.0 * (PAGE_MARGIN + FOOT)];
        let what = format!("a board of {width:.0} x {height:.0} mm");
        ensure!(
            width <= room[0] && height <= room[1],
            "this paper holds {} x {} mm, and not {what}; make the board smaller or raise --paper",
            room[0],
            room[1]
        );
        let on_page = |&Square { centre, size, .. }: &Square| {
            let [left, bottom] =
                [0, 1].map(|axis| paper[axis] / 2.0 + 1000.0 * (centre[axis] - size / 2.0) as f32);
            [left, bottom, 1000.0 * size as f32]
        };
        let mut page = self.blank_page(&what);
        for [left, bottom, side] in board.chequers().iter().map(on_page) {
            page.rect(left, bottom, side, side).fill_nonzero();
        }
        board.squares().iter().for_each(|(&id, square)| draw(&mut page, dictionary, id, on_page(square)));
        Ok((board.squares().keys().copied().collect(), vec![page], what))
    }

    /// It counts in millimetres, and has a ruler.
    fn blank_page(&self, what: &str) -> Content {
        let mut page = Content::new();
        page.transform([POINTS_PER_MILLIMETRE, 0.0, 0.0, POINTS_PER_MILLIMETRE, 0.0, 0.0]);
        let name = self.dictionary.rsplit('/').next().unwrap_or_default();
        page.rect(2.0 * PAGE_MARGIN, 2.0 * PAGE_MARGIN, RULER, 0.5).fill_nonzero();
        let legend = format!("This line is {RULER} mm long. Dictionary {name}, {what}.");
        write(&mut page, [2.0 * PAGE_MARGIN, 2.0 * PAGE_MARGIN + 2.0], &legend);
        page
    }
}

fn draw(page: &mut Content, dictionary: &Dictionary, id: u32, [left, bottom, side]: [f32; 3]) {
    let cell = side / (dictionary.side() + 2) as f32;
    // One even-odd path, so that no hairline shows between cells.
    page.rect(left, bottom, side, side);
    for (index, _) in dictionary.cells(id).into_iter().flatten().enumerate().filter(|(_, white)| *white) {
        let [column, row] = [index % dictionary.side(), index / dictionary.side()].map(|at| at as f32);
        page.rect(left + (column + 1.0) * cell, bottom + side - (row + 2.0) * cell, cell, cell);
    }
    page.fill_even_odd();
}

impl Paper {
    fn size(self) -> [f32; 2] {
        match self {
            Self::A4 => [210.0, 297.0],
            Self::A3 => [297.0, 420.0],
            Self::A2 => [420.0, 594.0],
            Self::Letter => [215.9, 279.4],
        }
    }
}

/// Each marker's bottom left corner, row by row from the top. A lone column's margin may run off the page.
fn places(side: f32, [width, height]: [f32; 2]) -> Vec<[f32; 2]> {
    let (across, down) = (side * (1.0 + 2.0 * QUIET), side * (1.0 + 2.0 * QUIET) + LABEL);
    let columns = ((width - 2.0 * PAGE_MARGIN + 2.0 * QUIET * side + 0.01) / across).floor();
    let rows = ((height - 2.0 * PAGE_MARGIN - FOOT) / down).floor();
    let (left, top) = ((width - columns * across) / 2.0 + QUIET * side, height - PAGE_MARGIN - QUIET * side);
    let place = |index: u32| {
        [left + (index as f32 % columns) * across, top - side - (index as f32 / columns).floor() * down]
    };
    (0..(columns * rows) as u32).map(place).collect()
}

fn write(page: &mut Content, [x, y]: [f32; 2], text: &str) {
    let text = text.replace(|letter: char| !letter.is_ascii(), "?");
    page.begin_text().set_font(FONT, 0.7 * LABEL).next_line(x, y).show(Str(text.as_bytes())).end_text();
}

fn document(pages: Vec<Content>, [width, height]: [f32; 2]) -> Vec<u8> {
    let [catalog, tree, font] = [1, 2, 3].map(Ref::new);
    let ids = (2..2 + pages.len() as i32).map(|number| (Ref::new(2 * number), Ref::new(2 * number + 1)));
    let mut pdf = Pdf::new();
    // Asks the print dialogue not to shrink the page.
    pdf.catalog(catalog).pages(tree).viewer_preferences().pair(Name(b"PrintScaling"), Name(b"None"));
    pdf.pages(tree).kids(ids.clone().map(|(page, _)| page)).count(pages.len() as i32);
    pdf.type1_font(font).base_font(Name(b"Helvetica"));
    for ((page, stream), content) in ids.zip(pages) {
        let paper = Rect::new(0.0, 0.0, width * POINTS_PER_MILLIMETRE, height * POINTS_PER_MILLIMETRE);
        pdf.page(page).parent(tree).media_box(paper).contents(stream).resources().fonts().pair(FONT, font);
        pdf.stream(stream, &content.finish());
    }
    pdf.finish()
}
