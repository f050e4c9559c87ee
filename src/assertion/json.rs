//! A witness as JSON.

use serde_json::{Value, json};

use super::{Conclusion, Lifeline, Occurrence, Witness};
use crate::csp::Event;

fn events(events: &[Event]) -> Value {
    Value::from_iter(events.iter().map(Event::spell))
}

fn component(component: &Lifeline) -> Option<Value> {
    let mut fields = json!(component.place.as_ref()?);
    fields["name"] = json!(component.name);
    if let Some(offers) = &component.offers {
        fields["offers"] = events(offers);
    }
    Some(fields)
}

impl Witness {
    fn run_json(&self, steps: &[Occurrence]) -> Value {
        let step = |step: &Occurrence| {
            let names = step
                .components
                .iter()
                .map(|&number| &self.components[number].name);
            let mut fields = json!({
                "event": step.action.event().map(Event::spell),
                "hidden": step.hidden.as_ref().map(Event::spell),
                "components": Vec::from_iter(names),
                "calls": step.calls,
            });
            if let Some(branch) = &step.choice {
                fields["choice"] = json!(branch);
            }
            fields
        };
        steps
            .iter()
            .filter(|step| !step.components.is_empty())
            .map(step)
            .collect()
    }

    /// If it `has_run`, each step is in it.
    pub(crate) fn to_json(&self, has_run: bool) -> Value {
        let mut fields = json!({"kind": self.conclusion.kind(), "trace": events(&self.trace)});
        match &self.conclusion {
            Conclusion::Forbidden { allowed } => fields["allowed"] = events(allowed),
            Conclusion::Refusal { offers, refuses } => {
                (fields["offers"], fields["refuses"]) = (events(offers), events(refuses));
                if self.is_refinement {
                    fields["acceptances"] =
                        self.acceptances.iter().map(|set| events(set)).collect();
                }
            }
            Conclusion::Nondeterminism { event, offers, .. } => {
                (fields["offers"], fields["event"]) = (events(offers), event.spell().into());
            }
            _ => {}
        }
        if let Some(next) = self
            .sought
            .as_ref()
            .and_then(|sought| sought.get(self.trace.len()))
        {
            fields["event"] = next.spell().into();
        }
        if let Some(possible) = &self.possible {
            fields["possible"] = events(possible);
        }
        fields["components"] = self.components.iter().filter_map(component).collect();
        if has_run {
            let (stem, cycle) = self
                .steps
                .split_at(self.cycle_start().unwrap_or(self.steps.len()));
            fields["run"] = self.run_json(stem);
            if !cycle.is_empty() {
                fields["cycle"] = self.run_json(cycle);
            }
        }
        fields
    }
}
