//! The counters that `--stats` prints.

macro_rules! counters {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Counter { $($variant,)* }
        const NAMES: &[&str] = &[$($name,)*];
    };
}

counters! {
    Work "work",
    PeakMemory "peak_memory_bytes",
    LeftStates "left_states",
    RightStates "right_states",
    SearchStates "search_states",
    LoopSummaries "loop_summaries",
    MeetSummaries "meet_summaries",
    Choices "choices",
    ClosureRounds "closure_rounds",
    AssumptionsReused "assumptions_reused",

    TypedHypotheses "typed_hypotheses",
    RefinementRounds "refinement_rounds",
    MeetLaws "meet_laws",
    MeetSplits "meet_splits",
    StatesReduced "states_reduced",
    ShortSearches "short_search_answers",
    BisimulationPairs "bisimulation_pairs",
    WordSearches "word_searches",
    Subsumed "states_subsumed",
    IndexSplits "index_splits",
    Dives "dives",
    DemandPairs "demand_pairs",
    DeadEnds "dead_ends",
    HubSeeds "hub_seeds",
    ChoicesCut "choices_cut",
    LeastTests "least_tests",
    DeterminedLoops "determined_loops",
    GuardsSampled "guards_sampled",
    GuardsPropagated "guards_propagated",
    GuardTableaux "guard_tableaux",
    RepetitionsNested "repetitions_nested",
    LettersMerged "letters_merged",
    SuccessorsReused "successors_reused",
    BulkTerms "bulk_terms",

    ModelSizes "model_sizes",
    ProgramSizes "program_sizes",
    GrowthTries "growth_tries",
    SymmetryClauses "symmetry_clauses",
    SweptSteps "swept_steps",
    SweptLemmas "swept_lemmas",
    Witnesses "witnesses",
    InvariantsProved "invariants_proved",
    Inductions "inductions",
    LearningRounds "learning_rounds",
    LearnedLemmas "learned_lemmas",
    Rewordings "rewordings",
    ClosedForms "closed_forms",

    RunsToGoal "afa_runs_to_goal",
    TrimmedRules "afa_trimmed_rules",
    LiftedLatches "afa_lifted_latches",
    Latches "afa_latches",
    Frames "afa_frames",
    Lemmas "afa_lemmas",
    SatCalls "sat_calls",
}

#[derive(Clone, Debug)]
pub(crate) struct Stats([u64; NAMES.len()]);

impl Default for Stats {
    fn default() -> Self {
        Self([0; NAMES.len()])
    }
}

impl Stats {
    pub(super) fn add(&mut self, counter: Counter, amount: u64) {
        self.0[counter as usize] += amount;
    }

    pub(super) fn raise(&mut self, counter: Counter, value: u64) {
        self.0[counter as usize] = self.0[counter as usize].max(value);
    }

    /// The counters that are not zero, in a fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u64)> {
        NAMES.iter().copied().zip(self.0).filter(|&(_, value)| value > 0)
    }
}
