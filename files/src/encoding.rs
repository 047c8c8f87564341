//! Tells which of the older encodings a text is in, by which reading looks most like words.
//!
//! The detectors of browsers need a sentence, and a file of rufa's may have one short name.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

/// Signs that are at home in a Western or a Cyrillic text.
const SIGNS: &str = "°µ²³±×€£§©®·«»‘’“”„–—…№½\u{A0}";
/// The judgement rests on this many bytes, from the first that is not ASCII.
const SAMPLE: usize = 1 << 16;

/// The likeliest encoding of bytes that are not UTF-8. Of equals, the earlier in this list is taken.
pub(crate) fn likeliest(bytes: &[u8]) -> &'static Encoding {
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or_default().saturating_sub(1);
    let sample = &bytes[first..bytes.len().min(first + SAMPLE)];
    let oddities = [
        (WINDOWS_1252, in_alphabet(WINDOWS_1252, sample)),
        (WINDOWS_1251, in_alphabet(WINDOWS_1251, sample)),
        (GBK, in_pairs(GBK, sample, |pair| matches!(pair, [0xA1..=0xA3 | 0xB0..=0xD7, 0xA1..=0xFE]))),
        (SHIFT_JIS, in_pairs(SHIFT_JIS, sample, |pair| matches!(pair, [0x81..=0x83 | 0x88..=0x98, _]))),
    ];
    oddities.into_iter().min_by_key(|(_, count)| *count).map_or(WINDOWS_1252, |(encoding, _)| encoding)
}

/// How many characters are out of place, if each byte is one.
fn in_alphabet(encoding: &'static Encoding, bytes: &[u8]) -> usize {
    let text = encoding.decode_without_bom_handling(bytes).0;
    let letters: Vec<char> = [' '].into_iter().chain(text.chars()).chain([' ']).collect();
    let is_odd = |before: char, this: char, after: char| {
        let beside = |test: fn(char) -> bool| test(before) || test(after);
        if SIGNS.contains(this) {
            // `µT` and `20°` are usual, but not a sign within a foreign word.
            return "°µ²³±×€£§©®·½".contains(this)
                && beside(|other| !other.is_ascii() && other.is_alphabetic());
        }
        let is_in_word = beside(|other| other.is_ascii_alphabetic());
        let fits_script = match this {
            'À'..='ÿ' | 'Œ' | 'œ' | 'Š' | 'š' | 'Ž' | 'ž' => {
                is_in_word || !beside(|other| !other.is_ascii())
            }
            'А'..='я' | 'Ё' | 'ё' | 'Є' | 'є' | 'І' | 'і' | 'Ї' | 'ї' | 'Ґ' | 'ґ' => !is_in_word,
            _ => false,
        };
        let fits_case = !(this.is_uppercase()
            && (before.is_lowercase() || (before.is_uppercase() && after.is_lowercase())));
        !(fits_script && fits_case)
    };
    letters
        .windows(3)
        .filter(|around| !around[1].is_ascii() && is_odd(around[0], around[1], around[2]))
        .count()
}

/// How many bytes are out of place, if they come in pairs of which `is_common` knows the usual ones.
fn in_pairs(encoding: &'static Encoding, mut bytes: &[u8], is_common: fn([u8; 2]) -> bool) -> usize {
    let mut odd = 0;
    while let [first, second, ..] = *bytes {
        if first.is_ascii() {
            bytes = &bytes[1..];
            continue;
        }
        let is_valid = !encoding.decode_without_bom_handling(&bytes[..2]).1;
        odd += match is_valid {
            true => 2 * usize::from(!is_common([first, second])),
            false => 8,
        };
        bytes = &bytes[2..];
    }
    odd + 8 * bytes.iter().filter(|byte| !byte.is_ascii()).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_short_name_is_enough() {
        for (encoding, names) in [
            (GBK, "仓库 车床 充电桩 起点 终点 厨房 办公室 地图 一号 时间,速度 实验室 入口 A区仓库"),
            (SHIFT_JIS, "倉庫 旋盤 充電器 スタート 台所 事務所 地図 入口 時間,速度 じっけん"),
            (
                WINDOWS_1251,
                "склад дома цех ЦЕХ ДОМА Вход кухня токарный карта ворота їдальня до Офис №1дверь",
            ),
            (WINDOWS_1252, "Größe café µT 20° Küche entrée año Müll é Übergang señal Maße ação m² “hall”"),
        ] {
            for name in names.split(' ') {
                let text = format!("name: {name}\nx: 1\n");
                assert_eq!(likeliest(&encoding.encode(&text).0), encoding, "{name}");
            }
        }
    }
}
