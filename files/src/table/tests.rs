//! Tables and logs, as programs and people save them.

use super::*;

const XY: [Column; 2] = [
    Column::required(&["x", "position_x"]).of(Quantity::Length),
    Column::required(&["y", "position_y"]).of(Quantity::Length),
];

fn numbers(text: &str) -> Result<Vec<[f64; 2]>, String> {
    Table::parse("t.csv", text, &XY).and_then(|table| table.numbers()).map_err(|error| error.to_string())
}

#[test]
fn every_ordinary_form_gives_the_same_rows() {
    for text in [
        "x,y\n1.5,2\n-3,4.25\n",
        "1.5,2\n-3,4.25",
        "1.5  2\n-3\t 4.25\n",
        "# x_m, y_m\n1.5, 2\n# halfway\n-3, 4.25\n",
        "My lap, Tuesday\n\n Y ; X \n2;1,5\n;\n4,25;-3\n\n",
        "sep=;\nx;y\n1,5;2\n−3;4,25\n",
        "note\t\"X [m]\"\ty\nfirst\t1.5\t2\t\nsecond\t-3\t4.25\n",
        "x,y\n\"1,5\",2\n-3,\"4,25\"\n",
        "x,y,note\n1.5,2,\"two\nlines\"\n-3,4.25,\n",
        "x,y\n1.5,2\nx,y\n-3,4.25\n",
        "1,5;2\n-3;4,25\n",
        "x [mm],y_cm\n1500,200\n-3000,425\n",
        "x,y\nm,m\n1.5,2\n-3,4.25\n",
        "t,x,y\n[s],[cm],[m]\n0,150,2\nt,x,y\n[s],[cm],[m]\n1,-300,4.25\n",
        "# x y\n# cm cm\n150 200\n-300 425\n",
        "%time,field.pose.position.x,field.pose.position.y,field.pose.orientation.x\n1,1.5,2,0\n2,-3,4.25,0\n",
        "__time,/odom/pose/pose/position/x,/odom/pose/pose/position/y\n1,1.5,2\n2,-3,4.25\n",
    ] {
        assert_eq!(numbers(text), Ok(vec![[1.5, 2.0], [-3.0, 4.25]]), "{text:?}");
    }
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    let fault = |text| numbers(text).unwrap_err();
    assert!(fault("x,y\n1,2\n1,5,2,5\n").starts_with("t.csv:3: 4 cells"));
    assert!(fault("x,y\n1,NaN\n").starts_with("t.csv:2: `y` is \"NaN\""));
    assert!(fault("x,y\n#N/A,2\n3,4\n").starts_with("t.csv:2: `x` is \"#N/A\""));
    assert!(fault("x,y\n1,\n").starts_with("t.csv:2: `y` is empty"));
    assert!(fault("x,z\n1,2\n").starts_with("t.csv:1: no column `y`"));
    assert!(fault("x,y,X\n1,2,3\n").contains("twice"));
    assert!(fault("x [px],y [px]\n1,2\n").contains("`px`; convert it to metres"));
    assert!(fault("x,y\ndeg,deg\n1,2\n").contains("`deg`; convert it to metres"));
    assert!(fault("%time,field.data\n1,2\n").contains("are not known"));
    assert!(fault("x,y\n\"1,234\",2.5\n").contains("thousands"));
    assert!(fault("1,5,2,5\n").contains("header"));
    assert!(fault("1,oops\n3,4\n").starts_with("t.csv:1:"));
    assert!(fault("n/a,2\n3,4\n").starts_with("t.csv:1: the row \"n/a,2\" is not all numbers"));
    assert!(fault("x,y\n1,2\n\"3,4\n5,6\n").starts_with("t.csv:3: a quotation mark is never closed"));
    assert!(fault("\n").contains("no rows"));
}

const FIELD: [Column; 3] = [
    Column::required(&["x", "mag_x", "magnetic_field.x"]).of(Quantity::Field),
    Column::required(&["y", "mag_y", "magnetic_field.y"]).of(Quantity::Field),
    Column::required(&["z", "mag_z", "magnetic_field.z"]).of(Quantity::Field),
];

/// A log's readings, and the unit of its last column.
fn logged(text: &str) -> Result<(Vec<[f64; 3]>, Option<f64>), String> {
    let table = Table::parse_log(Path::new("log"), text, &FIELD);
    table.and_then(|table| Ok((table.numbers()?, table.unit(2)))).map_err(|error| error.to_string())
}

#[test]
fn every_kind_of_log_gives_the_same_readings_and_its_unit() {
    let readings = vec![[5.5, -2.0, 30.0], [-4.0, 6.0, 31.0], [1.0, 2.0, 29.0]];
    let (micro, none) = (Some(1e-6), None);
    for (start, form, end, unit) in [
        ("7,20.5\n", "X,Y,Z\n", "12.5,-3", none),
        (",20.5\n", "X,Y,Z\nsensor found\n", "12.5,-3,-", none),
        ("", "12:00:01.250 -> X\tY\tZ\n", "", none),
        ("", "T,X,Y,Z\n", "", none),
        ("", "T,5,imu_link,X,Y,Z,0.0,0.0,0.0\n", "", none),
        ("9  z: 7 uT\n", "x: X  y: Y  z: Z uT\n", "x: 1  y: 2  z: 3", micro),
        ("", "[2026-01-01 12:00:01.250] x=XuT, y=YuT, z=ZuT\n", "", micro),
        ("Rate: 100\n", "Accel x: 0 y: 0 z: 9.8 m/s^2\nMag x: X y: Y z: Z µT\n", "", micro),
        ("", "t: T Gyro: 1, 2, 3 Mag (mG): X, Y, Z\n", "", Some(1e-7)),
        ("z: 9\n", "z: Z y: Y x: X\n", "", none),
        (">mag_y:7\n>mag_z:7\n", ">mag_x:X\n>mag_y:Y\n>mag_z:Z\n", ">mag_x:1", none),
        ("", "Raw:0,0,8192,0,0,0,X,Y,Z\nUni:0,0,9.8,0,0,0,1,1,1\n", "Raw:0,0,81", Some(1e-7)),
        (
            "",
            "header:\n  seq: T\nmagnetic_field:\n  x: X\n  y: Y\n  z: Z\ncovariance:\n- 0.0\n---\n",
            "",
            none,
        ),
        ("", "{\"x\": X, \"y\": Y, \"z\": Z}\n", "", none),
        ("when,accel x (g),mag x (uT),mag y (uT),mag z (uT)\n", "Mon 12:00,0,X,Y,Z\n", "", micro),
    ] {
        let line = |(index, [x, y, z]): (usize, &[f64; 3])| {
            let marks = [("X", x), ("Y", y), ("Z", z)];
            let form = form.replace(": T", &format!(": {index}"));
            let form = form.strip_prefix("T,").map_or(form.clone(), |rest| format!("{index},{rest}"));
            marks.iter().fold(form, |line, (mark, value)| line.replace(mark, &value.to_string()))
        };
        let text = format!("{start}{}{end}", readings.iter().enumerate().map(line).collect::<String>());
        assert_eq!(logged(&text), Ok((readings.clone(), unit)), "{text}");
    }
}

#[test]
fn a_log_whose_columns_cannot_be_told_is_refused() {
    assert!(logged("3,1,9,8\n1,2,7,9\n2,0,8,1\n").unwrap_err().contains("4 columns with no names"));
    assert!(logged("Accel: 1,2,3\nAccel: 1,2,3\n").unwrap_err().contains("among Accel.x, Accel.y"));
    assert!(logged("1,2,3\n1,2,3\n1,2\n1,2,3\n").unwrap_err().starts_with("log:3: `z` is empty"));
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default()
    })]

    #[test]
    fn any_log_gives_finite_readings_or_an_error(text in "([xyz]: ?-?[0-9]|[0-9],|uT|[ µ\n\\[\\]:.>-]){0,40}") {
        if let Ok((rows, _)) = logged(&text) {
            assert!(rows.iter().flatten().all(|number| number.is_finite()));
        }
    }

    #[test]
    fn any_text_gives_finite_numbers_or_an_error(text in "[xy0-9,;\\t\"#. \\n(é-]{0,60}") {
        if let Ok(rows) = numbers(&text) {
            assert!(rows.iter().flatten().all(|number| number.is_finite()));
        }
    }
}
