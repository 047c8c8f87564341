//! A map's image, as grey levels.

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder as _, ImageError, ImageReader, Rgba};
use nav_lib::grid::MAX_CELLS;

/// Row by row from the top.
#[derive(Debug, PartialEq)]
pub struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<Pixel>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pixel {
    pub grey: u8,
    pub is_opaque: bool,
}

pub fn decode(bytes: &[u8]) -> Result<Image, String> {
    let explain = |error: ImageError| match error {
        ImageError::Unsupported(_) => {
            "it is no PGM, PNG, BMP, JPEG, TIFF or GIF that rufa reads; save it as PNG".into()
        }
        error => format!("it is damaged or cut off ({error}); save it again"),
    };
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(ImageError::from);
    let decoder = reader.and_then(ImageReader::into_decoder).map_err(explain)?;
    let (width, height) = decoder.dimensions();
    let (width, height) = (width as usize, height as usize);
    if !(1..=MAX_CELLS).contains(&(width * height)) {
        return Err(format!("it has {width} × {height} pixels; it must have from 1 to {MAX_CELLS}"));
    }
    // Nav2 has GraphicsMagick make it grey, which weighs the colours as ITU-R BT.601 does.
    let pixel = |&Rgba([red, green, blue, alpha]): &Rgba<u8>| Pixel {
        grey: ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000) as u8,
        is_opaque: alpha == u8::MAX,
    };
    let colours = DynamicImage::from_decoder(decoder).map_err(explain)?.into_rgba8();
    Ok(Image { width, height, pixels: colours.pixels().map(pixel).collect() })
}

#[cfg(test)]
mod tests {
    use image::{ImageFormat, RgbImage};

    use super::*;

    fn encoded(format: ImageFormat) -> Vec<u8> {
        let mut bytes = Cursor::new(vec![]);
        RgbImage::from_raw(2, 1, vec![0, 17, 0, 255, 255, 255])
            .unwrap()
            .write_to(&mut bytes, format)
            .unwrap();
        bytes.into_inner()
    }

    #[test]
    fn each_encoding_gives_the_same_pixels() {
        for bytes in [
            &b"P5\n# map_saver\n2 1\n255\n\x0a\xff"[..],
            b"P5 2 1 65535\n\x0a\x0a\xff\xff",
            b"P2 2 1 51 2 51",
            b"P6 2 1 255\n\x0a\x0a\x0a\xff\xff\xff",
            &encoded(ImageFormat::Png),
            &encoded(ImageFormat::Bmp),
            &encoded(ImageFormat::Tiff),
        ] {
            let pixels = [10, 255].map(|grey| Pixel { grey, is_opaque: true }).into();
            assert_eq!(decode(bytes), Ok(Image { width: 2, height: 1, pixels }));
        }
        assert!(decode(b"P5 2 1 255\n\x00").unwrap_err().contains("cut off"));
        assert!(decode(b"P5 99999 99999 255\n").unwrap_err().contains("99999 × 99999"));
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default()
        })]

        #[test]
        fn any_pgm_gives_all_its_pixels_or_an_error(text in "P[25]( ([0-3]|300|#\n)){0,9}.{0,9}") {
            if let Ok(image) = decode(text.as_bytes()) {
                assert_eq!(image.pixels.len(), image.width * image.height);
            }
        }
    }
}
