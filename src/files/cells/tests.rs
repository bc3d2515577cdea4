use super::*;
use proptest::prelude::*;

#[test]
fn every_spelling_of_a_table_gives_the_same_states() {
    let impedances = [C64::new(5.5, 20.0), C64::new(1.0, -180.0)];
    let reflections = [C64::new(0.0, 0.1), C64::new(-1.0, 0.0)];
    for (text, expected) in [
        ("state,R (ohm),X (ohm)\non,5.5,20\noff,1,-180", impedances),
        (
            "Impedance of the diode, measured\nstate;Re(Z) [Ω];Im(Z) [Ω]\non;5,5;20\noff;1;-180\n",
            impedances,
        ),
        (
            "reactance,resistance (kohm),state,S21 (dB)\n20,0.0055,on,-1\n-180,0.001,off,-20",
            impedances,
        ),
        (",state,Z\n0,on,(5.5+20j)\n1,off,(1-180j)", impedances),
        ("# state R X\non 5.5 20\noff 1 -180", impedances),
        ("state,S11 (dB),S11 phase (deg)\non,-20,90\noff,0,180", reflections),
        ("state,|Γ|,∠Γ\non,0.1,90\noff,1,-180", reflections),
        ("state\tloss (dB)\tphase (rad)\non\t20\t1.5707963268\noff\t0\t3.1415926536", reflections),
        (
            "\"state []\",\"w [mm]\",\"dB(S(1,1)) []\",\"ang_deg(S(1,1)) [deg]\"\non,3,-20,90\noff,3,0,180",
            reflections,
        ),
        (
            "state,\"dB(S(Port1:1,Port1:1)) []\",\"dB(S(Port2:1,Port1:1)) []\",\"ang_deg(S(Port1:1,Port1:1)) [deg]\"\non,-20,-1,90\noff,0,-9,180",
            reflections,
        ),
        ("state,|S11|^2,phase\non,0.01,90\noff,1,180", reflections),
        ("state,Reflectance,phase\non,0.01,90\noff,1,180", reflections),
        ("state,S11_re,S11_im\non,0,0.1\noff,-1,0", reflections),
    ] {
        let table = parse(text, 9).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(table.quantity == Quantity::Impedance, expected == impedances, "{text}");
        assert_eq!(Vec::from_iter(table.rows.iter().map(|row| &*row.control)), ["on", "off"]);
        assert!(
            table.rows.iter().zip(expected).all(|(row, own)| (row.value - own).norm() < 1e-9),
            "{text}: {table:?}"
        );
    }
    for (name, cell) in
        [("Freq [GHz]", "2.4"), ("f_MHz", "2400"), ("frequency", "2.4e9"), ("freq", "2.4 GHz")]
    {
        let table = parse(&format!("C (pF),{name},X\n0.5,{cell},-9\n1,{cell},-4"), 9).unwrap();
        assert_eq!((&*table.control, table.rows[1].hertz), ("C (pF)", Some(2.4e9)));
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_a_fix() {
    for (text, expected) in [
        ("0,5,20\n1,1,-180", "no header"),
        ("V,re,im\n0,0.5,0.2\n1,1,0", "neither an impedance nor a reflection"),
        ("V,S11 (dB)\n0,-1\n1,-2", "neither an impedance nor a reflection"),
        ("V,RL (dB),phase\n0,3,30\n1,3,120", "`RL (dB)` is not understood"),
        ("V,S22 (dB),phase\n0,-3,30\n1,-2,120", "not understood"),
        ("V,Betrag,phase\n0,0.8,30\n1,0.9,120", "not understood"),
        ("ESR (ohm),X (ohm)\n1,30\n2,120", "not understood"),
        ("V,phase\n0,0\n1,3.14", "degrees or in radians"),
        ("V,mag,phase\n0,-1,0\n1,-2,180", "negative magnitude"),
        ("V,S11,winkel\n0,0.9,0\n1,0.8,180", "no imaginary parts"),
        ("f (GHz),phase at 0 V,phase at 5 V\n1,10,180", "hold the same thing"),
        ("V,f,X\n0,28,1", "line 2: `28` is not a frequency"),
        ("f (GHz),X\n1,5\n2,6", "tells its states apart"),
        ("V,R,X\n0,1,NaN", "line 2: `NaN` in the column `X`"),
        ("V,R,X\n0,1,5,2", "line 2: this row has 4"),
    ] {
        let error = parse(text, 9).expect_err(text);
        assert!(error.to_string().contains(expected) && error.hint.is_some(), "{text}: {error}");
    }
    assert!(parse("V,X\n1,1\n2,2\n3,3", 2).unwrap_err().is_limit);
}

proptest! {
    #![proptest_config(crate::files::seeded_cases())]

    #[test]
    fn any_text_gives_rows_or_an_error(
        text in "(V,R,X\n|f;mag;phase\n|# V Z\n)?([0-9]|1,2\n|[,;\t \n\"#.ej+-]|GHz|nan|\\PC){0,16}",
    ) {
        if let Ok(table) = parse(&text, 4) {
            prop_assert!((1..=4).contains(&table.rows.len()));
        }
    }
}
