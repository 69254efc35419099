//! Study files and tables of observations.

use trapline_network::{Atom, Claim, Ending, Observations, Origin, Study, load_study, read_observations, read_study};

use crate::{
    files::input,
    mutated::run,
    study_bodies::{self, names},
};

fn spelled(atoms: &[Atom]) -> String {
    let spell = |atom: &Atom| format!("{}={}", names().get(atom.component()), u8::from(atom.value()));
    atoms.iter().map(spell).collect::<Vec<_>>().join(" ")
}

fn table(bytes: impl AsRef<[u8]>) -> Result<Observations, String> {
    read_observations(bytes.as_ref(), None, names()).map(|read| read.0).map_err(|error| error.to_string())
}

fn study(text: &str) -> Result<Study, String> {
    let table = table(",a,b\nRed,1,0\n").unwrap();
    read_study(text.as_bytes(), None, names(), &table).map(|read| read.0).map_err(|error| error.to_string())
}

const TABLES: [(&str, &str); 15] = [
    ("names in the last column", "a,b,NF kB,state\n1,0,NA,Red\n0,NA,1,White\n"),
    ("a title", "Cell states\nof one mouse,,\n\ngene,Red,White\na,1,0\nb,0,\nNF kB,,1\n"),
    ("write.csv", "\"\",\"a\",\"b\",\"NF kB\"\n\"Red\",1,0,NA\n\"White\",0,NA,1\n"),
    (
        "write.csv with row numbers",
        "\"\",\"gene\",\"Red\",\"White\"\n\"1\",\"a\",1,0\n\"2\",\"b\",0,NA\n\"3\",\"NF kB\",NA,1\n",
    ),
    ("write.csv2", "\"\";\"Red\";\"White\"\n\"a\";1;0\n\"b\";0;NA\n\"NF kB\";NA;1\n"),
    ("write.table", "\"a\" \"b\" \"NF kB\"\n\"Red\" TRUE FALSE NA\n\"White\" FALSE NA TRUE\n"),
    ("write.table with tabs", "Red\tWhite\na\t1\t0\nb\t0\tNA\nNF kB\tNA\t1\n"),
    ("to_csv", ",a,b,NF kB\nRed,1.0,0.0,\nWhite,0.0,,1.0\n"),
    ("to_csv of a default index", ",state,a,b,NF kB\n0,Red,True,False,<NA>\n1,White,False,nan,True\n"),
    ("to_csv with tabs", "\tRed\tWhite\na\t1\t0\nb\t0\t\nNF kB\t\t1\n"),
    ("Excel", "\u{feff}gene,Red,White,,\r\na,1,0,,\r\nb,0,#N/A,,\r\nNF kB,,1\r\n,,,,\r\n"),
    ("Excel with decimal commas", "sep=;\r\nstate;a;b;NF kB\r\nRed;1,0;0,0;\r\nWhite;0,00;;1,0\r\n"),
    ("old Excel for the Mac", "gene,Red,White\ra,1,0\rb,0,?\rNF kB,*,1"),
    ("remarks", "# two states\nstate,remark,a,b,NF kB\nRed,\"late,\nsmall\",1,0,\nWhite,0.7,0,,1\n"),
    ("padding", "gene , Red , White\n\n NF kB , , 1\n b , 0\n a , 1 , 0\n"),
];

#[test]
fn tables_are_read_as_programs_save_them_in_either_orientation() {
    let unicode =
        "\u{feff}\tRed\tWhite\r\na\t1\t0\r\nb\t0\t\r\nNF kB\t\t1\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let files = TABLES.map(|(origin, text)| (origin, Vec::from(text)));
    for (origin, bytes) in files.into_iter().chain([("Excel's Unicode text", unicode.collect())]) {
        let table = table(bytes).unwrap_or_else(|error| panic!("{origin}: {error}"));
        let rows: Vec<_> = table.names().map(|name| format!("{name}: {}", spelled(table.get(name).unwrap()))).collect();
        assert_eq!(rows, ["Red: a=1 b=0", "White: a=0 NF kB=1"], "{origin}");
    }
}

#[test]
fn cells_that_are_numbered_keep_their_numbers_as_names() {
    let table = table(",a,b\n0,1,NA\n1,0,1\n").unwrap();
    assert_eq!(["0", "1"].map(|name| spelled(table.get(name).unwrap())), ["a=1", "a=0 b=1"]);
}

#[test]
fn one_note_counts_the_names_that_are_passed_over() {
    let (_, notes) = read_observations(b"gene,Red\na,1\nB,0\nNF.kB,1\nz,0.5\n", None, names()).unwrap();
    let expected = "3 names of the table are not in the model and are passed over (`B`, `NF.kB`, `z`); case and \
                    punctuation count, so `B` is not `b`, `NF.kB` is not `NF kB`";
    assert_eq!(notes.iter().map(ToString::to_string).collect::<Vec<_>>(), [expected]);
}

#[test]
fn a_bad_table_is_refused_at_its_place() {
    for (text, words) in [
        (",a,b\nRed,1,2.31\n", "line 2, column 7: `2.31` is neither 0 nor 1; binarise"),
        (",a,b\nRed,-1,1\n", "binarise"),
        (",a,b\nRed,1,high\n", "line 2, column 7: `high` is not a value"),
        (",a,b\nRed,1,0\nWhite,1,0,1\n", "line 3, column 11: this cell lies beyond"),
        (",a,b\nRed,1,0\nRed,0,0\n", "line 3, column 1: there are two observations `Red`"),
        (",a,a\nRed,1,0\n", "line 1, column 4: the table has `a` twice"),
        (",a,b\n,1,0\n", "line 2, column 1: this observation has no name"),
        (",a,b\n\"Red,1,0\n", "line 2, column 1: this quote"),
        (",A,x\nRed,1,0\n", "has a name of the model; case and punctuation count, so `A` is not `a`"),
        ("\n\n", "is empty"),
    ] {
        assert!(table(text).is_err_and(|error| error.contains(words)), "{text}: {:?}", table(text));
    }
}

#[test]
fn a_table_of_many_cells_is_read_whole() {
    let rows: String = (0..20_000).map(|cell| format!("cell{cell},{},NA,0.37\n", cell % 2)).collect();
    let table = table(format!("barcode,a,b,other\n{rows}")).unwrap();
    assert_eq!((table.names().len(), spelled(table.get("cell19999").unwrap())), (20_000, "a=1".to_owned()));
}

#[test]
fn a_stored_study_of_version_1_keeps_its_meaning() {
    let (study, notes) =
        load_study(input("version-1.study"), names(), &table(",a,c\nRed,1,0\nlate cell,1,1").unwrap()).unwrap();
    let observations: Vec<_> =
        study.observations.iter().map(|(name, atoms)| format!("{name}: {}", spelled(atoms))).collect();
    assert_eq!(observations, ["Stem: a=1 b=0", "late cell: a=0 NF kB=1", "fixed: c=1", "Red: a=1 c=0"]);
    assert_eq!(study.mutants.iter().map(|clamps| spelled(clamps)).collect::<Vec<_>>(), ["", "a=0 c=1", ""]);
    let configurations: Vec<_> = study.configurations.iter().map(|one| (one.mutant, one.observation)).collect();
    assert_eq!(configurations, [(0, 0), (0, 0), (0, 1), (0, 2), (0, 3), (0, 3), (1, 0), (2, 0)]);
    let expected = [
        (6, 0, Claim::Reaches(0, 1), "Stem -> Stem@again"),
        (6, 0, Claim::Reaches(1, 2), "Stem@again -> \"late cell\""),
        (7, 0, Claim::DoesNotReach(2, 0), "\"late cell\" -/> Stem"),
        (7, 0, Claim::DoesNotReach(0, 3), "Stem -/> fixed"),
        (8, 0, Claim::Fixed(3), "fixed fixed"),
        (8, 0, Claim::Fixed(4), "fixed Red"),
        (9, 0, Claim::Stable(5), "stable Red@\"2nd try\""),
        (10, 0, Claim::Distinct(vec![4, 3, 0]), "distinct Red, fixed, Stem"),
        (11, 0, Claim::Every(Origin::Anywhere, Ending::FixedPointsMatch(vec![3, 2])), "fixed points match Red, fixed"),
        (
            12,
            0,
            Claim::Every(Origin::Configuration(1), Ending::AttractorsMatch(vec![3])),
            "from Stem@again: attractors match Red",
        ),
        (13, 0, Claim::Every(Origin::Anywhere, Ending::NoCycles), "no cycles"),
        (16, 1, Claim::Every(Origin::Observation(0), Ending::NoCycles), "with a=0, c=1: from any Stem: no cycles"),
        (
            17,
            1,
            Claim::Every(Origin::Configuration(6), Ending::FixedPointsMatch(vec![1])),
            "with a=0, c=1: from Stem: fixed points match \"late cell\"",
        ),
        (19, 2, Claim::Fixed(7), "with: fixed Stem"),
    ];
    let found: Vec<_> =
        study.statements().map(|one| format!("{:?}", (one.line(), one.mutant, &one.claim, one.to_string()))).collect();
    assert_eq!(found, expected.map(|statement| format!("{statement:?}")));
    assert!(notes.is_empty());
}

#[test]
fn a_bad_study_is_refused_at_its_place() {
    for (text, words) in [
        ("fixed Red\r\nRed -> red", "line 2, column 8: there is no observation `red`; the nearest name is `Red`"),
        ("Red -> Red -/> Red", "column 12: a line holds one chain of arrows, all of one kind"),
        ("Red => Red", "column 1: this is no statement"),
        ("Red ->", "column 7: the name of an observation is missing"),
        ("fixed Red Red", "column 11: the statement should end here"),
        ("fixed \"Red", "column 7: this quote is never closed"),
        ("distinct Red", "column 1: `distinct` needs two names"),
        ("observe Red a=1", "column 13: `:` is missing"),
        ("observe Red: a=3", "column 16: `3` is neither 0 nor 1"),
        ("observe Red: a=1, a=0", "column 19: `a` is given two values"),
        ("with a=NA:", "column 6: a clamp must be 0 or 1"),
        ("with a=1: fixed Red", "column 11: the statements of a mutant begin on the next line"),
        ("from Red: fixed Red", "column 11: `fixed points match`, `attractors match` or `no cycles` must follow"),
        ("attractors match Red@2", "column 21: `match` takes observations"),
        ("version 2\nfixed Red", "column 9: this release reads version 1"),
        ("observe Red: a=1 # and nothing else", "the study has no statement"),
    ] {
        assert!(study(text).is_err_and(|error| error.contains(words)), "{text}: {:?}", study(text).err());
    }
}

#[test]
fn an_unknown_observation_asks_for_the_table_if_there_is_none() {
    let read = read_study(b"observe Red: a=1\nfixed Stem", None, names(), &Observations::default());
    assert!(read.is_err_and(|error| error.to_string().contains("`Stem`; give a table of observations")));
}

#[test]
fn mutated_studies_and_tables() {
    run(&[std::fs::read(input("version-1.study")).unwrap()], study_bodies::study);
    run(&TABLES.map(|(_, text)| Vec::from(text)), study_bodies::table);
}
