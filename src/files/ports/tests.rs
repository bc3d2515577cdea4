use proptest::prelude::*;

use super::LengthUnit::*;
use super::*;

fn assert_reads(text: &str, unit: LengthUnit) {
    let table = parse(text, 2).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let positions: Vec<_> = table.rows.iter().map(|row| (row.x, row.y)).collect();
    assert_eq!((positions, table.unit), (vec![(-0.5, 1.25), (2.0, 0.0)], unit), "{text:?}");
}

#[test]
fn every_spelling_of_a_table_gives_the_same_ports() {
    for text in [
        "-0.5,1.25\n2,0",
        "x,y\n-.5, +1.25\n2e0 , -0\n",
        "Y,name,X\n1.25,\"a, \"\"b\"\"\nc\",-0.5\n0,port #2,2\n",
        "```csv\n-0.5,1.25\n2,0\n```\n",
        ",x,y\n0,-0.5,1.25\n1,2,0\n",
        "#,y,x\n1,1.25,-0.5\n2,0,2\n",
        "x;y\n-0,5;1,250\n2;0\n",
        "sep=;\n-0,5;1,25;;\n;;;\n\n2;0;;\n",
        "\"-0,5\",\"1,25\"\n\"2\", \"0\"\n",
        "-0,5\t1,25\n2\t\t0\n",
        "  -0,5   1,25\n  2   0\n",
        "-0.5,\t1.25\n2,\t0\n",
        ",-0.5,1.25\n,2,0\n",
        "Array 4 x 4, x and y,\nfrequency,28\n\nx,y\n-0.5,1.25\n2,0\n",
        "x and y of a 5\" mm-wave panel\nx y\n-0.5 1.25\n2 0\n",
        "# λ = 10.7 mm, \"roughly\n-0.5,1.25 # left, top\n#9,9\n2,0,# right\n",
        "# y x\n1.25e+00 -5e-01\n0 2\n",
        "x,y\n−0.5，\u{A0}1.25\n２,0\u{200B}\n",
        "x,y,x_error,Z (ohm),in,out\n-0.5,1.25,9,50,x,y\n2,0\n",
    ] {
        assert_reads(text, Wavelength);
    }
}

#[test]
fn the_unit_comes_from_the_header_or_the_values() {
    for (header, unit) in [
        ("x (mm),y (mm)", Millimetre),
        ("X [λ],Y [λ]", Wavelength),
        ("x_cm,y_cm", Centimetre),
        ("Mid X (mm),Mid Y (mm)", Millimetre),
        ("x/lambda_0,y/lambda_0", Wavelength),
        ("PosX in \u{3BC}m,y position (um)", Micrometre),
        ("x (in),y in inches", Inch),
        ("\"x\n(m)\",\"y\n(m)\"", Metre),
        ("x,y\n[mil],[mil]", Mil),
        ("x_m,y_m\nm,m", Metre),
        ("# x_nm,y_nm", Nanometre),
    ] {
        assert_reads(&format!("{header}\n-0.5,1.25\n2,0\n"), unit);
    }
    assert_reads("x (mm)  y (mm)\n-0.5 1.25\n2 0\n", Millimetre);
    assert_reads(
        "Designator,Mid X,Mid Y,Layer\nD1,-0.5mm,1.25mm,Top\nD2,2mm,0mm,Top\n",
        Millimetre,
    );
    assert!(
        parse("Name,Pad X,Pad Y\nD1,1,2\n", 9)
            .unwrap_err()
            .message
            .contains("nor a header that names x and y")
    );
    assert_reads("-0.5 mm 1.25 mm\n2mm 0\n", Millimetre);
}

#[test]
fn rows_keep_their_line_and_z() {
    let table = parse("# feed\nz,name,x,y\n\n3,\"a\nb\",1,2\n6,c,4,5\n", 9).unwrap();
    let expected = [
        PortRow { line: 4, x: 1.0, y: 2.0, z: Some(3.0) },
        PortRow { line: 6, x: 4.0, y: 5.0, z: Some(6.0) },
    ];
    assert_eq!(table.rows, expected);
}

#[test]
fn what_is_malformed_or_ambiguous_is_refused_with_its_line_and_a_fix() {
    for (text, expected) in [
        ("O.5,1\n2,3", "line 1: x = `O.5` is not a number"),
        ("O.5,l\n2,3", "line 1: `O.5,l` is neither"),
        ("r,phi\n2,3", "line 1: `r,phi` is neither"),
        ("x,y\n1,NaN", "line 2: y = `NaN` is not a finite"),
        ("x,y\n1e999,1", "line 2: x = `1e999` is not a finite"),
        ("x,y\n#REF!,1\n2,3", "line 2: x = `#REF!` is not a number"),
        ("x,y\n1,\n", "line 2: y is missing"),
        ("1,2,3\n", "line 1: `1,2,3` has 3 columns, and no header"),
        (",1,2\n3,4,5\n", "line 2: `3,4,5` has a value in a column"),
        ("x,y\n0,5,1,5\n", "line 2: `0,5,1,5` has 4 columns"),
        ("n x y w\n1 2 3\n", "line 2: `1 2 3` has 3 columns"),
        ("x;y\n1.234,5;1\n", "line 2: x = `1.234,5` is not one plain number"),
        ("x;y\n1 234;1\n", "line 2: x = `1 234` is not one plain number"),
        ("x,y\n\"1,250\",1\n", "line 2: `1,250` could mean 1.25 or 1250"),
        ("x;y\n1.250;1\n", "line 2: `1.250` could mean 1.25 or 1250"),
        ("x;y\n0,5;1.250\n", "line 2: `1.250` and `0,5` on line 2 mix"),
        ("x (ft),y (ft)\n1,2", "line 1: the column `x (ft)`"),
        ("1ft,2\n", "line 1: x = `1ft` has an unknown unit"),
        ("x (mm),y\n1,2", "line 2: y = `2` has no unit"),
        ("1mm,2cm", "line 1: y = `2cm` is in cm"),
        ("x_mm,y_mm\n1cm,2", "line 2: x = `1cm` is in a column of mm"),
        ("Positions in mm\nx,y\n1,2", "line 1: this line mentions mm"),
        ("x,y,x_mm\n1,2,3", "line 1: two columns give x"),
        ("1,2\nx,y\n3,4", "line 1: this row of numbers is above the header on line 2"),
        ("n,x,y\na,1,2\nTotal,1,2", "line 3: `Total,1,2` looks like a summary"),
        ("x,y,n\n1,2,\"a\n3,4,b", "line 2: a quotation mark"),
        ("x,y\n", "the file lists no ports"),
        ("", "the file lists no ports"),
    ] {
        let error = parse(text, 9).expect_err(text);
        assert!(
            error.to_string().starts_with(expected) && error.hint.is_some(),
            "{text:?}: {error}"
        );
    }
}

#[test]
fn the_row_limit_is_exact_and_named() {
    let text = format!("x,y\n{}", "1,2\n".repeat(500));
    assert_eq!(parse(&text, 500).unwrap().rows.len(), 500);
    for limit in [499, 3] {
        assert!(
            parse(&text, limit).unwrap_err().message.contains(&format!("limit of {limit} ports"))
        );
    }
}

proptest! {
    #![proptest_config(crate::files::seeded_cases())]

    #[test]
    fn any_text_gives_finite_ports_or_an_error(
        text in "(x,y\n|x;y;z\n|sep=.\n|# x y\n)?([0-9]|1,2\n|[,;\t \n\"'#.e−-]|[xyzλ(]|mm|nan|\\PC){0,16}",
    ) {
        if let Ok(table) = parse(&text, 4) {
            prop_assert!((1..=4).contains(&table.rows.len()));
            prop_assert!(table.rows.iter().all(|row| row.x.is_finite() && row.y.is_finite()));
        }
    }
}
