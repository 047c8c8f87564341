//! The situational planner's node: goals through an action, and explanations on a topic.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context as _, Result, anyhow};
use nav_lib::situational::rules::Explanation;
use nav_lib::situational::{Goal, Planner, Settings};
use nav_lib::{Behaviour, Phase, Senses, Status};
use r2r::Publisher;
use r2r::rufa_msgs::action::Navigate;
use r2r::rufa_msgs::msg;
use rufa_files::formats::{MapFile, RuleFiles};
use serde::{Deserialize, Serialize};

use crate::behaviour_node::BehaviourNode;
use crate::convert::{ToMessage as _, header};
use crate::ros::{ActionServer, Node, qos};

/// What feedback gives for a landmark that is not known.
const NO_LANDMARK: u32 = u32::MAX;
/// A junction gives about ten explanations at once, and a late subscriber may want the last few dozen.
const EXPLANATIONS_KEPT: usize = 200;

/// The node's parameters; docs/nodes/situational_planner.md explains each.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Parameters {
    map: String,
    rules: String,
    start: String,
    start_heading: String,
    route: String,
    autostart: bool,
    explore: bool,
    save_map: String,
    #[serde(flatten)]
    settings: Settings,
}

/// Reads a list with commas. ROS cannot give an empty list a type, so lists are passed as text.
pub fn parse_list<T: FromStr<Err: Display>>(text: &str) -> Result<Vec<T>> {
    let items = text.split(',').map(str::trim).filter(|item| !item.is_empty());
    items.map(|item| item.parse().map_err(|error| anyhow!("cannot read `{item}`: {error}"))).collect()
}

/// The planner, on the ROS graph.
pub struct SituationalPlanner {
    planner: Planner,
    goals: ActionServer<Navigate::Action>,
    explanations: Publisher<msg::Explanation>,
    /// The goal that the planner is working on.
    goal: Option<Goal>,
    save_map: Option<PathBuf>,
}

impl BehaviourNode for SituationalPlanner {
    const NAME: &'static str = "situational_planner";
    const MAY_IDLE: bool = true;
    type Parameters = Parameters;

    fn start(node: &mut Node, parameters: Parameters) -> Result<Self> {
        parameters.settings.check()?;
        let file = match parameters.map.as_str() {
            "" => MapFile::example()?,
            path => MapFile::read(Path::new(path))?,
        };
        let rules = RuleFiles::read(parse_list::<PathBuf>(&parameters.rules)?)?;
        rules.vet(Some(&file.map))?.iter().for_each(|warning| tracing::warn!("{warning}"));
        let route: Vec<u32> = parse_list(&parameters.route).context("`route`")?;
        let route = if route.is_empty() { file.route } else { route };

        let map = if parameters.explore { Default::default() } else { file.map };
        let mut planner = Planner::new(map, rules.book(), parameters.settings)?;
        let start = match parameters.start.trim() {
            "" => route.first().copied().filter(|_| parameters.autostart),
            id => Some(id.parse().context("`start` is a landmark's id, or empty to look for a marker")?),
        };
        start.map_or(Ok(()), |id| planner.stand_on(id)).context("`start`")?;
        if !parameters.start_heading.trim().is_empty() {
            let remedy = "`start_heading` is radians from east, or empty for the compass or a marker to tell";
            planner.face(parameters.start_heading.trim().parse().context(remedy)?).context(remedy)?;
        }

        let goal = parameters.autostart.then(|| goal(route, parameters.explore));
        goal.clone().map_or(Ok(()), |goal| planner.start(goal)).context("`route`")?;
        Ok(Self {
            planner,
            goals: ActionServer::new(node, "navigate")?,
            explanations: node.publisher("explanations", qos::LATCHED.keep_last(EXPLANATIONS_KEPT))?,
            goal,
            save_map: Some(parameters.save_map).filter(|path| !path.is_empty()).map(PathBuf::from),
        })
    }

    fn behaviour(&mut self) -> &mut dyn Behaviour {
        &mut self.planner
    }

    fn listen(&mut self, _node: &mut Node) -> Result<()> {
        if self.goals.is_cancelled() {
            self.planner.cancel();
            self.finish(&self.planner.status());
        }
        if let Some(Navigate::Goal { landmarks, explore }) = self.goals.next_goal() {
            let goal = goal(landmarks, explore);
            match self.planner.start(goal.clone()) {
                Ok(()) => self.goal = Some(goal),
                Err(error) => {
                    tracing::warn!("refused a goal: {error}");
                    self.goals
                        .finish(false, Navigate::Result { reason: error.to_string(), ..Default::default() });
                }
            }
        }
        Ok(())
    }

    fn after_step(&mut self, senses: &Senses, status: &Status) -> Result<()> {
        for explanation in self.planner.explanations() {
            tracing::info!("{explanation}");
            self.explanations.publish(&to_message(explanation, senses.time))?;
        }
        self.goals.send_feedback(Navigate::Feedback {
            status: msg::Status { header: header(senses.time, ""), ..status.to_message() },
            last_landmark: self.planner.visited().last().copied().unwrap_or(NO_LANDMARK),
            next_landmark: self.planner.next_landmark().unwrap_or(NO_LANDMARK),
        });
        if status.is_over() {
            self.finish(status);
        }
        Ok(())
    }

    fn stop(&mut self) {
        self.finish(&Status::failed("the planner was shut down"));
    }
}

impl SituationalPlanner {
    /// Ends the goal, if one is running. What was learnt is saved however it ends.
    fn finish(&mut self, status: &Status) {
        let Some(goal) = self.goal.take() else { return };
        if let Some(path) = self.save_map.as_ref().filter(|_| goal.explore) {
            let mut file = MapFile::new(self.planner.map().clone());
            file.route = goal.route.into_iter().filter(|&id| file.map.contains(id)).collect();
            match file.write(path) {
                Ok(()) => tracing::info!("saved the map as {}", path.display()),
                Err(error) => tracing::error!("{error}"),
            }
        }
        let (arrived, visited) = (status.phase == Phase::Succeeded, self.planner.visited().to_vec());
        self.goals.finish(arrived, Navigate::Result { arrived, reason: status.reason.clone(), visited });
    }
}

fn goal(route: Vec<u32>, explore: bool) -> Goal {
    if explore { Goal::explore(route) } else { Goal::route(route) }
}

fn to_message(explanation: &Explanation, time: f64) -> msg::Explanation {
    let fact = |(name, certainty): &(String, f64)| msg::Fact { name: name.clone(), certainty: *certainty };
    msg::Explanation {
        header: header(time, ""),
        rule: explanation.rule.clone(),
        level: explanation.level,
        strength: explanation.strength,
        facts: explanation.facts.iter().map(fact).collect(),
        effects: explanation.effects.clone(),
    }
}
