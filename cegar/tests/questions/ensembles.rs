//! Ensembles, varied inputs and shares, against each network on its own.

use std::collections::{BTreeMap, BTreeSet};

use quickcheck::{Arbitrary, Gen};
use trapline_cegar::{CheckEnsemble, Count, Error, Member, Property, Reprogram, Share, Status};
use trapline_network::{Component, Ensemble, Network};

use crate::{
    oracle::{Fix, Table, minimal_perturbations},
    random::{Expression, Model, atoms, below, fixes, for_all, one_in},
    scopes::{Case, Kind},
};

#[derive(Clone, Debug)]
enum Members {
    /// Each network, with whether it lacks the last component. The oracle has that as a constant that nothing reads.
    Listed(Vec<(Model, bool)>),
    Varied(Vec<usize>),
}

#[derive(Clone, Debug)]
struct Uncertain {
    case: Case,
    members: Members,
    percent: usize,
    threads: usize,
}

impl Arbitrary for Uncertain {
    fn arbitrary(g: &mut Gen) -> Uncertain {
        let len = 3 + below(g, 4);
        let draw = |g: &mut Gen, len| [Model::tangle, Model::funnel, Model::oscillators][below(g, 3)](g, len);
        let first = draw(g, len);
        let mut case = Case::on(g, first.clone());
        if one_in(g, 2) {
            (case.kind, case.source) = (Kind::TrapSpaces, None);
        }
        let members = if one_in(g, 3) {
            let inputs: Vec<usize> = (1..len).filter(|_| one_in(g, 2)).collect();
            inputs.iter().for_each(|&input| case.model.0[input] = Expression::Literal((input, true)));
            Members::Varied(inputs)
        } else {
            let may_lack = case.allowed(false).iter().any(|fix| fix.0 == len - 1);
            let mut members = vec![(first, false)];
            // Members that share few rules are cut into several blocks.
            let (more, odds) = if one_in(g, 3) { (10 + below(g, 20), 1) } else { (below(g, 12), 4) };
            for _ in 0..more {
                let (mut model, lacks) = members[below(g, members.len())].clone();
                if may_lack && one_in(g, 8) {
                    model = draw(g, len - 1);
                    model.0.push(Expression::Constant(false));
                    members.push((model, true));
                    continue;
                }
                let own = len - usize::from(lacks);
                let other = draw(g, own);
                (0..own).filter(|_| one_in(g, odds)).for_each(|index| model.0[index] = other.0[index].clone());
                members.push((model, lacks));
            }
            Members::Listed(members)
        };
        Uncertain {
            case,
            members,
            percent: *g.choose(&[100, 100, 90, 75, 50, 30, 1]).unwrap(),
            threads: 1 + below(g, 2),
        }
    }
}

impl Uncertain {
    fn ensemble(&self) -> Ensemble {
        match &self.members {
            Members::Varied(inputs) => {
                let inputs: Vec<Component> = inputs.iter().copied().map(Component::new).collect();
                Ensemble::of_inputs(&self.case.model.network(), &inputs)
            }
            Members::Listed(members) => {
                let mut ensemble = Ensemble::default();
                for (index, (model, lacks)) in members.iter().enumerate() {
                    let rules = model.0[..model.0.len() - usize::from(*lacks)].iter().enumerate();
                    let mut rules: Vec<_> = rules.map(|(i, rule)| (format!("x{i}"), format!("{rule:?}"))).collect();
                    // Later networks give their components in other orders.
                    let shift = index % rules.len();
                    rules.rotate_left(shift);
                    ensemble.push(format!("line {index}"), &Network::from_rules(rules).unwrap()).unwrap();
                }
                ensemble
            }
        }
    }

    /// Each network, with the setting of the inputs that it stands for.
    fn networks(&self) -> Vec<(Table, Vec<Fix>)> {
        match &self.members {
            Members::Listed(members) => members.iter().map(|member| (member.0.table(), Vec::new())).collect(),
            Members::Varied(inputs) => {
                let setting = |bits: usize| inputs.iter().enumerate().map(move |(at, &i)| (i, bits >> at & 1 == 1));
                (0..1 << inputs.len()).map(|bits| (self.case.model.table(), setting(bits).collect())).collect()
            }
        }
    }

    fn is_varied(&self, fix: &Fix) -> bool {
        matches!(&self.members, Members::Varied(inputs) if inputs.contains(&fix.0))
    }

    fn works_in(&self, networks: &[(Table, Vec<Fix>)], clamps: &[Fix]) -> Vec<bool> {
        networks.iter().map(|(table, setting)| self.case.works(table, &[setting, clamps].concat())).collect()
    }

    fn share(&self) -> Share {
        format!("{}%", self.percent).parse().unwrap()
    }

    fn is_enough(&self, works: &[bool]) -> bool {
        100 * count(works) as usize >= self.percent * works.len()
    }
}

fn count(works: &[bool]) -> u64 {
    works.iter().filter(|&&works| works).count() as u64
}

#[test]
fn answers_and_their_shares_equal_brute_force() {
    fn property(question: Uncertain, allow_marker: bool) {
        let (case, ensemble, networks) = (&question.case, question.ensemble(), question.networks());
        let mut allowed = case.allowed(allow_marker);
        allowed.retain(|fix| !question.is_varied(fix));
        let minimal = minimal_perturbations(&allowed, 3, |set| question.is_enough(&question.works_in(&networks, set)));
        let with_count = |set: Vec<Fix>| (set.clone(), Count::from(count(&question.works_in(&networks, &set))));
        let expected: BTreeMap<Vec<Fix>, Count> = minimal.into_iter().map(with_count).collect();

        let reprogram = Reprogram::ensemble(&ensemble, case.property(&ensemble.network(0)))
            .at_least(question.share())
            .exclude(&atoms(&case.fixes))
            .allow_marker(allow_marker)
            .threads(question.threads);
        let mut answers = reprogram.clone().run().unwrap();
        let listed: Vec<_> = answers.by_ref().map(|set| (fixes(&set), set.works_in().unwrap().clone())).collect();
        assert_eq!(answers.status(), Status::Complete);
        assert_eq!(answers.networks(), Some(&Count::from(networks.len() as u64)));
        assert_eq!((listed.len(), BTreeMap::from_iter(listed)), (expected.len(), expected.clone()));

        let mut grouped = Vec::new();
        for family in reprogram.run().unwrap().families() {
            grouped.extend(family.members().map(|set| (fixes(&set), family.works_in().unwrap().clone())));
        }
        assert_eq!((grouped.len(), BTreeMap::from_iter(grouped)), (expected.len(), expected));
    }
    for_all(171, 600, property as fn(Uncertain, bool));
}

#[test]
fn a_tally_names_the_networks_that_fail() {
    fn property(question: Uncertain) {
        let (ensemble, networks) = (question.ensemble(), question.networks());
        let clamps: Vec<Fix> = question.case.fixes.iter().copied().filter(|fix| !question.is_varied(fix)).collect();
        let works = question.works_in(&networks, &clamps);
        let check = CheckEnsemble::new(&ensemble, question.case.property(&ensemble.network(0)));
        let tally = check.perturb(&atoms(&clamps)).at_least(question.share()).run().unwrap();
        assert_eq!(tally.is_met, Ok(question.is_enough(&works)));
        assert_eq!((tally.works_in, tally.of), (Some(count(&works).into()), (works.len() as u64).into()));
        let is_named = |index: &usize| {
            tally.failures.iter().any(|member| match member {
                Member::Network(own) => own == index,
                Member::Setting(setting) => fixes(setting).iter().all(|fix| networks[*index].1.contains(fix)),
            })
        };
        let failing: BTreeSet<usize> = (0..works.len()).filter(|&index| !works[index]).collect();
        assert_eq!((0..works.len()).filter(is_named).collect::<BTreeSet<_>>(), failing);
    }
    for_all(172, 3000, property as fn(Uncertain));
}

/// `growth` needs `gate` and any of `inputs` inputs. One more input affects nothing.
fn with_inputs(inputs: usize) -> (Ensemble, Property) {
    let any: Vec<String> = (0..inputs).map(|index| format!("in{index}")).collect();
    let network = Network::from_bnet(&format!("growth, gate & ({})\ngate, 1\nidle, idle", any.join("|"))).unwrap();
    let marker = Property::marker(&network.names().parse_assignment("growth=0").unwrap());
    (Ensemble::of_inputs(&network, &network.inputs().collect::<Vec<_>>()), marker)
}

#[test]
fn many_inputs_are_not_visited_where_all_settings_are_asked_for() {
    let (ensemble, marker) = with_inputs(99);
    for property in [marker.clone(), marker.clone().fixed_points(), marker.clone().reachable_from(&[])] {
        let answers: Vec<_> = Reprogram::ensemble(&ensemble, property.clone()).run().unwrap().collect();
        assert_eq!((answers.len(), &answers[0][..]), (1, &ensemble.names().parse_assignment("gate=0").unwrap()[..]));
        assert_eq!(answers[0].works_in().unwrap().to_string(), (1_u128 << 100).to_string());

        let tally = CheckEnsemble::new(&ensemble, property).run().unwrap();
        assert_eq!((tally.is_met, tally.works_in), (Ok(false), None));
        assert!(matches!(&tally.failures[..], [Member::Setting(setting)] if setting.iter().any(|atom| atom.value())));
    }
}

#[test]
fn a_share_is_refused_only_past_the_limit_of_the_inputs_that_matter() {
    let ask = |inputs| {
        let (ensemble, marker) = with_inputs(inputs);
        CheckEnsemble::new(&ensemble, marker).at_least("90%".parse().unwrap()).run()
    };
    assert_eq!(ask(16).map(|tally| (tally.works_in, tally.of)), Ok((Some(2.into()), (1 << 17).into())));
    assert_eq!(ask(17).unwrap_err(), Error::TooManySettings { inputs: 17, most: 65_536 });
}

#[test]
fn the_work_grows_in_step_with_networks_that_share_little() {
    let work = |networks: usize| {
        let (mut ensemble, g) = (Ensemble::default(), &mut Gen::from_size_and_seed(100, 173));
        for _ in 0..networks {
            let mut term = || Vec::from_iter((0..4).map(|_| format!("x{}", below(g, 30)))).join("&");
            ensemble.push("", &Network::from_rules([("g", format!("{} | {}", term(), term()))]).unwrap()).unwrap();
        }
        let marker = Property::marker(&ensemble.names().parse_assignment("g=0").unwrap());
        let tally = CheckEnsemble::new(&ensemble, marker).run().unwrap();
        assert_eq!((tally.works_in, tally.failures.last()), (Some(0.into()), Some(&Member::Network(networks - 1))));
        tally.stats.get("propagations")
    };
    assert!(work(1000) < 12 * work(100));
}

#[test]
fn a_goal_must_be_in_every_network() {
    let mut ensemble = Ensemble::default();
    ensemble.push("first.bnet", &Network::from_bnet("a, b").unwrap()).unwrap();
    ensemble.push("second.bnet", &Network::from_bnet("b, b").unwrap()).unwrap();
    let marker = Property::marker(&ensemble.names().parse_assignment("a=1").unwrap());
    let lacking = Error::Lacking { name: "a".to_owned(), network: "second.bnet".to_owned() };
    assert_eq!(Reprogram::ensemble(&ensemble, marker).run().unwrap_err(), lacking);
}

#[test]
fn shares_are_read_exactly() {
    for (text, shown) in [("90%", "90%"), (" 0.9 ", "90%"), ("1", "100%"), (".5", "50%"), ("87.50 %", "87.5%")] {
        assert_eq!(text.parse::<Share>().unwrap().to_string(), shown);
    }
    for text in ["", "%", "0", "0%", "90", "100.1%", "-5%", "+5%", "1e-1", "0,9", "half", "99999999999999999999%"] {
        assert!(text.parse::<Share>().is_err(), "{text}");
    }
}
