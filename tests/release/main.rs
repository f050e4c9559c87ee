//! What was written against the releases, 078a769 and 9f63c7a, keeps working.

macro_rules! implements {
    ($($type:ty),+ : $($bounds:tt)+) => {{
        fn check<T: Send + Sync + Clone + Debug + $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

mod export;
mod items;
mod json;
mod library;
