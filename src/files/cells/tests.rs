use super::*;
use crate::C64;
use crate::files::FileError;
use proptest::prelude::*;
use proptest::sample::{Index, select};

fn read(text: &str) -> CellTable {
    parse(text, None, 99).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn controls(table: &CellTable) -> Vec<&str> {
    table.states.iter().map(|state| &*state.control).collect()
}

#[track_caller]
fn assert_values(table: &CellTable, expected: [C64; 2], text: &str) {
    let values = Vec::from_iter(table.states.iter().map(|state| state.samples[0].value));
    let is_close =
        values.iter().zip(expected).all(|(value, expected)| (value - expected).norm() < 1e-9);
    assert!(values.len() == 2 && is_close && table.warnings.is_empty(), "{text}: {table:?}");
}

const OHMS: [C64; 2] = [C64::new(5.5, 20.0), C64::new(1.0, -180.0)];
const IMPEDANCES: &[&str] = &[
    "state,R (ohm),X (ohm)\non,5.5,20\noff,1,-180",
    "Impedance of the diode, measured\nstate;Re(Z) [Ω];Im(Z) [Ω]\non;5,5;20\noff;1;-180\n",
    "reactance,resistance (kohm),state,S21 (dB)\n20,0.0055,on,-1\n-180,0.001,off,-20",
    "state,R [mOhm],X [MOhm]\non,5500,2e-5\noff,1000,-1.8e-4",
    ",state,Z\n0,on,(5.5+20j)\n1,off,(1-180j)",
    "# state R X\non 5.5 20\noff 1 -180",
    "state Z\non (5.5+20j)\noff (1-180j)",
    "state,R,X\n-,Ω,kΩ\non,5.5,0.02\noff,1,-0.18",
    "state,R,X\non,5.5 Ω,20 Ω\noff,1 Ω,-0.18 kΩ",
    "state,\"re(Z(1,1)) [ohm]\",\"im(Z(1,1)) [ohm]\",\"im(Z(2,1)) [ohm]\"\non,5.5,20,7\noff,1,-180,8",
    "Impedance,measured\nstate,R_s (ohm),X_L (ohm)\non,5.5,20\n# R, X\noff,1,-180",
    "# state R X\non 5.5 20\n# state X R\noff -180 1",
];

const GAMMAS: [C64; 2] = [C64::new(0.0, 0.1), C64::new(-1.0, 0.0)];
const REFLECTIONS: &[&str] = &[
    "state,S11 (dB),S11 phase (deg)\non,-20,90\noff,0,180",
    "state,|Γ|,∠Γ\non,0.1,90\noff,1,-180",
    "state\tloss (dB)\tphase (rad)\non\t20\t1.5707963268\noff\t0\t3.1415926536",
    "state,|S11|^2,phase\non,0.01,90\noff,1,180",
    "state,Reflectance,phase\non,0.01,90\noff,1,180",
    "state,Power reflection coefficient,Phase (π rad)\non,0.01,0.5\noff,1,1",
    "state,amplitude (%),phase\non,10,90°\noff,100,180°",
    "state,S11,phase\non,-20 dB,90 deg\noff,0 dB,180 deg",
    "state,S11,phase\n,dB,deg\non,-20,90\noff,0,180",
    ",S21,,S11,\nstate,mag,phase,mag,phase\non,0.5,1,0.1,90\noff,0.5,2,1,180",
    "state,S11_re,S11_im\non,0,0.1\noff,-1,0",
    "state,S11 (dB),phase (deg),S22 (dB),S22 (deg),efficiency\non,-20,90,-1,5,0.1\noff,0,180,-2,6,0.9",
    "state,S11 (dB),phase (deg)\non,-20,90\nstate,S11 (dB),phase (deg)\noff,0,180",
    "S11 magnitude and phase\nstate mag phase\non 0.1 90\noff 1 180",
    "state\tFrequency f (GHz)\t20log|Γ_L|\tRelative phase (deg)\non\t1\t-20\t90\noff\t1\t0\t180",
    // HFSS.
    "\"state []\",\"w [mm]\",\"dB(S(1,1)) []\",\"ang_deg(S(1,1)) [deg]\"\non,3,-20,90\noff,3,0,180",
    "state,\"dB(S(Port1:1,Port1:1)) []\",\"dB(S(Port2:1,Port1:1)) []\",\"ang_deg(S(Port1:1,Port1:1)) [deg]\"\non,-20,-1,90\noff,0,-9,180",
    "\"Freq [GHz]\",\"mag(St(T1,T1)) [] - d='on' w='1mm'\",\"mag(St(T1,T1)) [] - d='off' w='1mm'\",\"cang_deg(St(T1,T1)) [deg] - d='on' w='1mm'\",\"cang_deg(St(T1,T1)) [deg] - d='off' w='1mm'\"\n10,0.1,1,90,180",
    // CST.
    "   state    Frequency / GHz     S1,1/abs,dB     S1,1/arg,degrees\n------------------\n on 10 -20 90\n off 10 0 180",
    "#Parameters = {h=1; d=on}\n#\"Frequency / GHz\"\t\"S1(1),1(1) (7) [Real Part]\"\t\"S1(1),1(1) (7) [Imaginary Part]\"\n#---\n10\t0\t0.1\n\
     #Parameters = {h=1; d=off}\n#\"Frequency / GHz\"\t\"S1(1),1(1) (8) [Real Part]\"\t\"S1(1),1(1) (8) [Imaginary Part]\"\n#---\n10\t-1\t0\n",
    // ADS.
    "state,freq,dB(S(1,1)),phase(S(1,1))\non,1.000 GHz,-20,90\noff,1.000 GHz,0,180",
    "state\tfreq\tS(1,1)\non\t1E9\t1.0E-1 / 9.0E1\noff\t1E9\t1.0 / 1.8E2",
    // Keysight's and Rohde & Schwarz's analysers.
    "!CSV A.01.01\n!Date: 3 May, 14\n\nBEGIN CH1_DATA\nstate,Freq(Hz),S11(REAL),S11(IMAG)\non,1e9,0,0.1\noff,1e9,-1,0\nEND\n",
    "# Version 1.00\n#\nstate;freq[Hz];db:Trc1_S11;ang:Trc1_S11;\non;1e9;-20;90;\noff;1e9;0;180;",
    "state;freq;reTrc1_S11;imTrc1_S11;\non;1e9;0;0.1;\noff;1e9;-1;0;",
];

#[test]
fn every_spelling_of_a_table_gives_the_same_states() {
    for (texts, quantity, expected) in
        [(IMPEDANCES, Quantity::Impedance, OHMS), (REFLECTIONS, Quantity::Reflection, GAMMAS)]
    {
        for text in texts {
            let table = read(text);
            assert_eq!((table.quantity, controls(&table)), (quantity, vec!["on", "off"]), "{text}");
            assert_values(&table, expected, text);
        }
    }
    for (name, cell) in
        [("Freq [GHz]", "2.4"), ("f_MHz", "2400"), ("frequency", "2.4e9"), ("freq", "2.4 GHz")]
    {
        let table = read(&format!("C (pF),{name},X\n0.5,{cell},-9\n1,{cell},-4"));
        assert_eq!(
            (table.control.as_deref(), table.states[1].samples[0].hertz),
            (Some("C (pF)"), Some(2.4e9))
        );
    }
}

#[test]
fn stated_columns_replace_any_header_or_none() {
    let columns = ["state", "", "S11 (dB)", "phase (deg)"].map(String::from);
    for header in ["", "Zustand,f,Betrag,Winkel\n", "a,b,R (ohm),X (ohm)\n", "Cell 3\n# a,b,R,X\n"]
    {
        let text = format!("{header}on,7,-20,90\n{header}off,8,0,180").replace("90\nCell 3", "90");
        assert_values(
            &parse(&text, Some(&columns), 9).unwrap_or_else(|error| panic!("{text}: {error}")),
            GAMMAS,
            &text,
        );
    }
    for text in
        ["on,-20,90\noff,0,180", "on,7,-20,90,1\noff,8,0,180,1", "on,7,NaN,NaN\noff,8,0,180"]
    {
        assert!(parse(text, Some(&columns), 9).is_err(), "{text}");
    }
}

#[test]
fn the_columns_that_are_needed_name_the_states() {
    for (text, name, expected) in [
        ("bias (amp),phase (deg)\n0.5,10\n0.9,170", "bias (amp)", &["0.5", "0.9"][..]),
        (
            "A,B,f (GHz),X\n0,0,1,1\n0,0,3,1\n0,1,2,2\n0,1,4,2\n1,0,1,3\n1,0,3,3",
            "A, B",
            &["0, 0", "0, 1", "1, 0"],
        ),
        ("D1,D2,code,R,X\n0,0,a,1,1\n0,1,b,1,2\n1,0,c,1,3", "D1, D2", &["0, 0", "0, 1", "1, 0"]),
        (
            "No.,point,V,f (GHz),R,X,VSWR\n1,1,0,9,1,1,7\n2,2,0,10,1,2,8\n3,1,5,9,1,3,9\n4,2,5,10,1,4,6",
            "V",
            &["0", "5"],
        ),
    ] {
        let table = read(text);
        assert_eq!((table.control.as_deref(), &controls(&table)[..]), (Some(name), expected));
    }
}

#[test]
fn a_variation_or_a_column_may_give_the_frequency_and_the_reference() {
    let table = read("\"Cv [pF]\",\"im(Z(1,1)) [ohm] - Freq='10GHz'\"\n1,-16\n2,-8");
    assert_eq!((controls(&table), table.states[1].samples[0].hertz), (vec!["1", "2"], Some(1e10)));
    let table = read(
        "#\"Frequency / GHz\"\t\"S1,1 [Re]\"\t\"S1,1 [Im]\"\t\"Ref.Imp. [Re]\"\t\"Ref.Imp. [Im]\"\n1\t0\t1\t75\t0",
    );
    assert_eq!(table.states[0].samples[0].reference, Some(75.0));
}

#[test]
fn components_are_in_series_with_the_parallel_pair() {
    let table =
        read("state,R (ohm),L (nH),C (pF),Rp (kohm),Cp (fF)\non,5,0.5,,,\noff,0,0.5,2,10,100");
    let omega = 1e10;
    let on = C64::new(5.0, omega * 0.5e-9);
    let off =
        C64::new(0.0, omega * 0.5e-9 - 1.0 / (omega * 2e-12)) + C64::new(1e-4, omega * 1e-13).inv();
    for (state, expected) in table.states.iter().zip([on, off]) {
        let found =
            state.samples[0].circuit.as_ref().unwrap().impedance(omega / std::f64::consts::TAU);
        assert!((found.unwrap() - expected).norm() < 1e-9, "{found:?}");
    }
}

fn refusal(text: &str) -> FileError {
    let error = parse(text, None, 9).expect_err(text);
    assert!(error.hint.is_some(), "{text}: {error}");
    error
}

#[test]
fn a_transmission_is_never_a_state() {
    for name in [
        "S21",
        "S(1,2)",
        "S1,2",
        "St(T2,T1)",
        "S31",
        "T",
        "Z(2,1)",
        "Y(1,1)",
        "SZmin(1),Zmax(1)",
        "S(P1:2,P1:1)",
        "S1(2),1(1)",
    ] {
        for phase in ["phase (deg)".to_owned(), format!("ang_deg({name})")] {
            let error = refusal(&format!("V\t|{name}|\t{phase}\n0\t0.9\t10\n1\t0.8\t170"));
            assert!(
                error.message.contains("is a transmission")
                    && error.hint.unwrap().contains("columns = ["),
                "{name}"
            );
        }
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_a_fix() {
    for (text, expected) in [
        ("0,5,20\n1,1,-180", "no header"),
        ("V,re,im\n0,0.5,0.2\n1,1,0", "neither an impedance nor a reflection"),
        ("V,S11 (dB)\n0,-1\n1,-2", "neither an impedance nor a reflection"),
        ("V,Insertion loss (dB),phase\n0,1,30\n1,2,120", "is a transmission"),
        ("V,S11 (dB),S21 (dB),phase\n0,-1,-9,30\n1,-2,-8,120", "is a transmission"),
        ("V,phase,S11 (dB),S21 (dB)\n0,30,-1,-9\n1,120,-2,-8", "could belong to several"),
        ("V,S21 (dB),S11 (deg)\n0,-1,30\n1,-2,120", "not parts of one parameter"),
        ("V,RL (dB),phase\n0,3,30\n1,3,120", "`RL (dB)` is not understood"),
        ("V,dB10(S11),phase\n0,-3,30\n1,-2,120", "not understood"),
        ("V,Betrag,phase\n0,0.8,30\n1,0.9,120", "not understood"),
        ("attenuation,phase\n0.8,30\n0.9,120", "not understood"),
        ("ESR (ohm),X (ohm)\n1,30\n2,120", "not understood"),
        ("V,fc (GHz),R,X\n0,9,1,30\n0,10,2,120", "could be the frequency"),
        ("V,L (nH),Cpkg (pF)\n0,1,0.1\n1,2,0.1", "could be a component"),
        ("V,phase\n0,0\n1,3.14", "degrees or in radians"),
        ("V,mag,phase\n0,-1,0\n1,-2,180", "negative magnitude"),
        ("V,S11,winkel\n0,0.9,0\n1,0.8,180", "could be the imaginary part"),
        ("f (GHz),phase at 0 V,phase at 5 V\n1,10,180", "`phase at 0 V` is not understood"),
        ("V,phase,S11 (deg)\n1,10,180", "hold the same thing"),
        ("V,f,X\n0,28,1", "line 2: `28` is not a frequency"),
        ("V,R,X\n0,1,NaN", "line 2: `NaN` in the column `X`"),
        ("V,R,X\n0,1,(5)", "line 2: `(5)` in the column `X`"),
        ("V,mag,phase (rad)\n0,1,5 dB", "line 2: `5 dB`"),
        ("V,R,X\n0,1,5\n1,1,6\nTotal,2,11", "line 4: `Total,2,11` looks like a summary"),
        ("S21,S21,V\nmag,phase,bias\n0.5,10,0\n0.5,170,1", "is a transmission"),
        ("V\tmag\tStrange phase (deg)\n0\t1\t10", "`Strange phase (deg)` is not understood"),
        ("V,normalized impedance\n0,1+2j", "not understood"),
        ("V,R,X\n0,1,5,2", "line 2: this row has 4"),
        ("V\tR\tX\n0\t1\t1,250\n1\t1\t-2,500", "could mean 1.25 or 1250"),
        ("V,R,X\na,1,2\nb,NaN,NaN\nc,1,3", "line 3: `b,NaN,NaN` is neither"),
        ("0,1,2\nV,R,X\n1,1,3", "line 1: this row of numbers is above"),
        ("V,R,X\n0,1,2\nV,mag,phase (deg)\n1,1,3", "line 3: this header names other values"),
        (
            "V,mag,S11 (deg)\n0,1,2\nV,S21 (dB),S21 (deg)\n1,1,3",
            "line 3: `S21 (dB)` is a transmission",
        ),
    ] {
        let error = refusal(text);
        assert!(error.to_string().contains(expected), "{text}: {error}");
    }
    assert!(parse("V,X\n1,1\n2,2\n3,3", None, 2).unwrap_err().is_limit);
}

#[test]
fn what_is_read_but_could_mean_otherwise_gets_a_warning() {
    for (text, expected) in [
        ("Betrag,phase\n0.8,30\n0.9,170", "could be the loss"),
        ("A,phase\n0.8,30\n0.9,170", "could be the loss"),
        ("V,fc (GHz),R,X\n0,9,1,30\n1,9,2,120", "could be the frequency"),
        ("V,mag,phase\n0,1,-3\n1,1,-40", "read in degrees"),
        ("V,S11\n0,-1\n1,-0.5", "no imaginary parts"),
        ("V,theta [deg],R,X\n0,0,1,1\n0,30,1,2\n5,0,1,3", "as if an atom could choose it"),
    ] {
        assert!(
            matches!(&read(text).warnings[..], [only] if only.message.contains(expected)),
            "{text}"
        );
    }
}

proptest! {
    #![proptest_config(crate::files::seeded_cases())]

    #[test]
    fn a_mutated_table_gives_states_or_an_error(
        text in select([IMPEDANCES, REFLECTIONS, &["V,R,L (nH),Cp (pF)\n0,1,2,3\n1,2,3,4"]].concat()),
        edits in prop::collection::vec((any::<Index>(), 0..4_usize, "[,;\t \n\"#()=/.e0-9°|λ-]|S11|GHz| - |\\PC|"), 1..5),
    ) {
        let mut characters = Vec::from_iter(text.chars());
        for (place, removed, added) in edits {
            let at = place.index(characters.len());
            characters.splice(at..(at + removed).min(characters.len()), added.chars());
        }
        crate::internals::check_ports(String::from_iter(characters).as_bytes());
    }
}

#[test]
fn stated_columns_take_the_files_units_and_warn_of_others() {
    let stated =
        |text: &str, names: [&str; 3]| parse(text, Some(&names.map(String::from)), 99).unwrap();
    for header in ["Zustand,Wirk (kohm),Blind (kohm)", "state,R,X\n-,kohm,kohm"] {
        let text = format!("{header}\non,0.0055,0.02\noff,0.001,-0.18");
        assert_values(&stated(&text, ["state", "R", "X"]), OHMS, &text);
        let table = stated(&text, ["state", "R (ohm)", "X"]);
        assert_eq!((table.states[0].samples[0].value.re, table.warnings.len()), (0.0055, 1));
    }
}

#[test]
fn z0_is_the_reference_and_a_wavelength_is_no_control() {
    let table = read("bias,S11 (dB),phase (deg),Z0 (ohm)\n0,-0.2,30,377\n1,-1,170,377");
    assert!(table.reading.contains("`Z0 (ohm)` is the reference"), "{}", table.reading);
    let table = read(
        "bias,wavelength (mm),S11 (dB),phase (deg)\n0,30,-1,30\n1,30,-1,170\n0,11,-1,50\n1,11,-1,120",
    );
    assert_eq!(table.warnings.len(), 1);
}
