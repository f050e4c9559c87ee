//! Runs tasks that depend on each other, so that no thread idles at the end.

use std::collections::BinaryHeap;
use std::io;
use std::num::NonZero;
use std::sync::mpsc::{self, Sender};
use std::thread;

/// Says that a task has ended, however it did.
struct Ending(usize, Sender<usize>);

impl Drop for Ending {
    fn drop(&mut self) {
        let _ = self.1.send(self.0);
    }
}

/// The cost of `task`, and of the dearest chain of tasks that wait for it.
fn way_ahead(task: usize, users: &[Vec<usize>], costs: &[usize], known: &mut [usize]) -> usize {
    if known[task] == 0 {
        let later = users[task].iter();
        let longest = later
            .map(|&user| way_ahead(user, users, costs, known))
            .max();
        known[task] = costs[task].max(1) + longest.unwrap_or(0);
    }
    known[task]
}

/// Runs `work` on each task after those that it `needs`, which must form no cycle. Of the tasks that
/// can start, the one with the longest way ahead goes first. `work` hears if it got no thread.
pub(super) fn run(
    needs: &[Vec<usize>],
    costs: &[usize],
    jobs: NonZero<usize>,
    work: impl Fn(usize, io::Result<()>) + Sync,
) {
    let mut users: Vec<Vec<usize>> = vec![Vec::new(); needs.len()];
    for (task, needed) in needs.iter().enumerate() {
        needed.iter().for_each(|&need| users[need].push(task));
    }
    let mut known = vec![0; needs.len()];
    let mut ranked = |task: usize| (way_ahead(task, &users, costs, &mut known), task);
    let mut unmet = Vec::from_iter(needs.iter().map(Vec::len));
    let first = (0..needs.len()).filter(|&task| unmet[task] == 0);
    let mut ready = BinaryHeap::from_iter(first.map(&mut ranked));
    let ((sender, ended), work) = (mpsc::channel(), &work);
    thread::scope(|scope| {
        let mut running: usize = 0;
        while running > 0 || !ready.is_empty() {
            if running < jobs.get()
                && let Some((_, task)) = ready.pop()
            {
                let ending = Ending(task, sender.clone());
                let body = move || {
                    work(task, Ok(()));
                    drop(ending);
                };
                if let Err(cause) = thread::Builder::new().spawn_scoped(scope, body) {
                    work(task, Err(cause));
                }
                running += 1;
            } else if let Ok(task) = ended.recv() {
                running -= 1;
                for &user in &users[task] {
                    unmet[user] -= 1;
                    ready.extend((unmet[user] == 0).then(|| ranked(user)));
                }
            }
        }
    });
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    #[test]
    fn the_head_of_the_dearest_chain_goes_first_and_nothing_before_its_needs() {
        let needs = [vec![], vec![2, 2], vec![], vec![0, 1], vec![]];
        let order = Mutex::new(Vec::new());
        let note = |task, _| order.lock().unwrap().push(task);
        run(&needs, &[5, 9, 1, 1, 7], NonZero::<usize>::MIN, note);
        assert_eq!(order.into_inner().unwrap(), [2, 1, 4, 0, 3]);
    }

    #[test]
    fn a_task_that_panics_leaves_its_place_to_the_next() {
        let done = Mutex::new(Vec::new());
        let work = |task, _| match task {
            0 => panic!("the first task fails"),
            _ => done.lock().unwrap().push(task),
        };
        let all = || run(&[vec![], vec![]], &[2, 1], NonZero::<usize>::MIN, work);
        assert!(std::panic::catch_unwind(all).is_err());
        assert_eq!(done.into_inner().unwrap(), [1]);
    }
}
