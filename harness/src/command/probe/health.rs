//! Keeps count of how a runtime's processes fail: whether they are still worth restarting, and whether they die at random.

use std::sync::Mutex;

use crate::command::process::Fault;
use crate::command::stop::lock;
use crate::model::Type;

/// What a run puts up with from the start, and in a row. Each hundred answers earn one more.
const PATIENCE: usize = 150;
const PATIENCE_IN_A_ROW: usize = 30;
/// A hang costs as much time as this many crashes.
const HANG: usize = 6;
/// A runtime dies at random if it does so with no type to blame on more than one request in this many.
const REQUESTS_PER_STRAY: u64 = 20;
/// This many such deaths are put down to chance, however few the requests.
const EXCUSED_STRAYS: u64 = 2;

/// Whether a known defect can kill a process on a type. However many such types there are, the runtime is not given up on.
pub type IsKnownKiller<'a> = &'a (dyn Fn(&Type) -> bool + Sync);

#[derive(Debug, Default)]
pub struct Health(Mutex<Counts>);

/// How many processes had to be replaced, whether or not a type was then blamed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Losses {
    pub timeouts: u64,
    pub crashes: u64,
}

pub struct RandomDeaths {
    pub deaths: u64,
    pub requests: u64,
    pub first: Fault,
}

#[derive(Debug, Default)]
struct Counts {
    losses: Losses,
    unexplained: Option<Fault>,
    suspects_of_hang: Vec<Type>,
    requests: u64,
    /// The deaths that no type could be blamed for.
    strays: u64,
    /// For each of those that has not been held against the known defects yet, the types that were being asked about.
    suspects_of_strays: Vec<Vec<Type>>,
    is_sampled: bool,
    answers: usize,
    failures: usize,
    in_a_row: usize,
    gave_up: bool,
    forgiving: bool,
}

impl Health {
    pub const GAVE_UP: &str = "it kept dying, so it was asked no more";

    pub fn answered(&self, types: usize) {
        let mut counts = lock(&self.0);
        counts.answers += types;
        if types > 0 {
            counts.in_a_row = 0;
        }
    }

    /// A process has answered, even if only what another had before.
    pub fn showed_life(&self) {
        lock(&self.0).in_a_row = 0;
    }

    pub fn lost_process(&self, fault: &Fault) {
        let mut counts = lock(&self.0);
        match fault {
            _ if counts.forgiving => {}
            Fault::Silent(_) => counts.losses.timeouts += 1,
            _ => counts.losses.crashes += 1,
        }
    }

    pub fn losses(&self) -> Losses {
        lock(&self.0).losses
    }

    /// A process has failed on these types, and new ones did not, or not reliably.
    pub fn unexplained(&self, fault: &Fault, suspects: Vec<Type>) {
        let mut counts = lock(&self.0);
        if counts.forgiving {
            return;
        }
        counts.unexplained.get_or_insert_with(|| fault.clone());
        // A busy machine is enough to make a process slow.
        if !matches!(fault, Fault::Silent(_)) {
            counts.strays += 1;
            counts.suspects_of_strays.push(suspects);
        }
    }

    /// Of the deaths on the types that were `asked`, takes back those with a suspect that is known to kill by chance.
    pub fn excuse_strays(&self, asked: &[Type], has_known_cause: impl Fn(&[Type]) -> bool) {
        let were_asked = |suspects: &mut Vec<Type>| suspects.iter().all(|ty| asked.contains(ty));
        let strays: Vec<Vec<Type>> = lock(&self.0).suspects_of_strays.extract_if(.., were_asked).collect();
        let excused = strays.iter().filter(|suspects| has_known_cause(suspects)).count();
        lock(&self.0).strays -= excused as u64;
    }

    /// Those that only look into the failure of another do not count.
    pub fn requested(&self) {
        let mut counts = lock(&self.0);
        counts.requests += u64::from(!counts.forgiving);
    }

    /// True once in a run, after the first stray death.
    pub fn wants_samples(&self) -> bool {
        let mut counts = lock(&self.0);
        counts.strays > 0 && !std::mem::replace(&mut counts.is_sampled, true)
    }

    pub fn random_deaths(&self) -> Option<RandomDeaths> {
        let counts = lock(&self.0);
        let are_too_many = counts.strays > EXCUSED_STRAYS && counts.strays * REQUESTS_PER_STRAY > counts.requests;
        let first = counts.unexplained.clone().filter(|_| are_too_many)?;
        Some(RandomDeaths { deaths: counts.strays, requests: counts.requests.max(counts.strays), first })
    }

    pub fn first_unexplained(&self) -> Option<Fault> {
        lock(&self.0).unexplained.clone()
    }

    /// A process has hung on one of these, and the run was stopped before it was known which.
    pub fn suspect_of_hang(&self, types: impl Iterator<Item = Type>) {
        lock(&self.0).suspects_of_hang.extend(types);
    }

    pub fn suspects_of_hang(&self, among: &[Type]) -> Vec<Type> {
        lock(&self.0).suspects_of_hang.iter().filter(|ty| among.contains(ty)).cloned().collect()
    }

    /// A type has been blamed.
    pub fn failed(&self, fault: &Fault) {
        let mut counts = lock(&self.0);
        if !counts.forgiving {
            let cost = if matches!(fault, Fault::Silent(_)) { HANG } else { 1 };
            counts.failures += cost;
            counts.in_a_row += cost;
            counts.gave_up |= counts.in_a_row > PATIENCE_IN_A_ROW || counts.failures > PATIENCE + counts.answers / 100;
        }
    }

    /// Shrinking a crash causes more of them on purpose, and those are not held against the runtime.
    pub fn forgive(&self, forgiving: bool) {
        lock(&self.0).forgiving = forgiving;
    }

    pub fn has_given_up(&self) -> bool {
        lock(&self.0).gave_up
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn die_on(health: &Health, name: &str) {
        health.unexplained(&Fault::Died("exit status: 1".to_owned()), vec![Type::named("Plain"), Type::named(name)]);
    }

    fn dies_at_random(deaths: usize, requests: usize) -> bool {
        let health = Health::default();
        (0..requests).for_each(|_| health.requested());
        (0..deaths).for_each(|_| die_on(&health, "Other"));
        health.random_deaths().is_some()
    }

    #[test]
    fn a_type_that_kills_by_chance_excuses_only_the_deaths_that_it_was_in() {
        let (health, asked) = (Health::default(), ["Plain", "Chancy", "Other"].map(Type::named));
        let deaths_after = |name: &str| {
            (0..3).for_each(|_| die_on(&health, name));
            health.excuse_strays(&asked, |suspects| suspects.contains(&Type::named("Chancy")));
            health.random_deaths().map(|it| it.deaths)
        };
        assert_eq!(["Chancy", "Other", "Chancy"].map(deaths_after), [None, Some(3), Some(3)]);
    }

    #[test]
    fn more_than_one_death_in_twenty_is_too_many_unless_they_are_only_two() {
        let cases = [(2, 2), (3, 60), (3, 59), (50, 1000), (51, 1000)];
        assert_eq!(cases.map(|(deaths, requests)| dies_at_random(deaths, requests)), [false, false, true, false, true]);
    }
}
