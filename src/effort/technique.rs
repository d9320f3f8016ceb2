//! The optimisations and the incomplete methods. Switching one off changes no verdict, except into `unknown`.

macro_rules! techniques {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Technique { $($variant,)* }

        impl Technique {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name that `--disable` takes.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }
        }
    };
}

techniques! {
    Typing "typing",
    Refinement "refinement",
    MeetLaws "meet-laws",
    MeetSplitting "meet-splitting",
    Reduction "reduction",
    ShortSearch "short-search",
    Bisimulation "bisimulation",
    Words "words",
    Subsumption "subsumption",
    AntichainIndex "antichain-index",
    Dives "dives",
    Demand "demand",
    DeadEnds "dead-ends",
    HubSeeds "hub-seeds",
    LazyChoices "lazy-choices",
    LeastTests "least-tests",
    DeterminedLoops "determined-loops",
    GuardSamples "guard-samples",
    GuardPropagation "guard-propagation",
    GuardTableau "guard-tableau",
    Repetitions "repetitions",
    LetterClasses "letter-classes",
    KnownSuccessors "known-successors",
    BulkEvaluation "bulk-evaluation",

    ExactEngine "exact-engine",
    SmallModels "small-models",
    Programs "programs",
    Growth "growth",
    Excess "excess",
    Alphabets "alphabets",
    FirstTest "first-test",
    KnownTests "known-tests",
    KnownProofs "known-proofs",
    SymmetryBreaking "symmetry-breaking",
    Sweeping "sweeping",
    GroundProofs "ground-proofs",
    Invariants "invariants",
    Induction "induction",
    Learning "learning",
    Rewording "rewording",
    ClosedForms "closed-forms",

    DirectProofs "direct-proofs",
    OpenLoops "open-loops",

    AfaRunsToGoal "afa-runs-to-goal",
    AfaTrimming "afa-trimming",
    AfaLifting "afa-lifting",
}

/// Which techniques are on. By default, all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Switches {
    off: u64,
}

impl Switches {
    pub fn without(self, technique: Technique) -> Self {
        Self { off: self.off | 1 << technique as u32 }
    }

    pub fn is_on(self, technique: Technique) -> bool {
        self.off >> technique as u32 & 1 == 0
    }
}
