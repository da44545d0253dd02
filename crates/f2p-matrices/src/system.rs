//! What the machine offers: a cache folder and free memory.

use std::path::PathBuf;

/// The per-user cache folder: `F2P_CACHE` if set, else `f2p` in the platform's cache folder.
///
/// The folder may not exist yet. Without a home folder it is `.f2p-cache` in the working folder.
pub fn cache_dir() -> PathBuf {
    match std::env::var_os("F2P_CACHE") {
        Some(folder) if !folder.is_empty() => folder.into(),
        _ => dirs::cache_dir().map_or_else(|| ".f2p-cache".into(), |base| base.join("f2p")),
    }
}

/// The bytes this process can still allocate, or `None` where the system does not say.
///
/// On Linux this respects the limits of the process's control groups (containers, batch jobs), those
/// of `ulimit -v` and `ulimit -d`, and in a Slurm job the memory that the job was given.
pub fn available_memory() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let machine = Some(system.available_memory()).filter(|&bytes| bytes > 0);
    let membership = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = cgroup_headroom("/sys/fs/cgroup".as_ref(), &membership);
    [machine, group, slurm_headroom(), address_space_headroom()].into_iter().flatten().min()
}

/// Many sites enforce a job's memory by sampling it, and then no control group shows the limit.
fn slurm_headroom() -> Option<u64> {
    // The shell of `salloc` has the job's variables too, but does not run on its node.
    std::env::var_os("SLURMD_NODENAME")?;
    // Zero stands for all of the node's memory.
    let number = |name| std::env::var(name).ok()?.parse::<u64>().ok().filter(|&value| value > 0);
    let by_core = || number("SLURM_MEM_PER_CPU")?.checked_mul(number("SLURM_CPUS_ON_NODE")?);
    let mebibytes = number("SLURM_MEM_PER_NODE").or_else(by_core)?;
    Some(mebibytes.saturating_mul(1 << 20).saturating_sub(bytes_in_use("VmRSS:")))
}

/// The size under this `key` of the process's status.
fn bytes_in_use(key: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        |line: &str| line.strip_prefix(key)?.trim_end_matches("kB").trim().parse::<u64>().ok();
    status.lines().find_map(kibibytes).unwrap_or(0) << 10
}

/// What `ulimit` leaves. It counts memory that is only reserved, too.
fn address_space_headroom() -> Option<u64> {
    /// The allocator reserves addresses for each thread in steps of this size.
    const ARENA: u64 = 64 << 20;
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let headroom = |name: &str, key: &str| {
        let soft =
            limits.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
        Some(soft?.parse::<u64>().ok()?.saturating_sub(bytes_in_use(key)))
    };
    // One thread for each core, and two that wait. No arena is made unless half of one is left over.
    let threads = std::thread::available_parallelism().map_or(1, usize::from) as u64 + 2;
    let addresses = headroom("Max address space", "VmSize:")
        .map(|free| free.saturating_sub(threads * ARENA).max(free.min(ARENA) / 2));
    addresses.into_iter().chain(headroom("Max data size", "VmData:")).min()
}

/// The least headroom of any enclosing group. `sysinfo` reads only the root group, which misses
/// the limit of a batch job.
fn cgroup_headroom(mount: &std::path::Path, membership: &str) -> Option<u64> {
    let headroom = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit_file, used_key) = match controllers {
            "" => (mount.to_owned(), "memory.max", "anon "),
            "memory" => (mount.join("memory"), "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let group = root.join(group.trim_start_matches('/'));
        let enclosing = group.ancestors().take_while(|folder| folder.starts_with(&root));
        let each = enclosing.filter_map(|folder| {
            let read = |file| std::fs::read_to_string(folder.join(file)).ok();
            let limit: u64 = read(limit_file)?.trim().parse().ok()?;
            // The page cache counts as usage too, but it is given back on demand.
            let stat = read("memory.stat").unwrap_or_default();
            let used = stat.lines().find_map(|line| line.strip_prefix(used_key)?.parse().ok());
            Some(limit.saturating_sub(used.unwrap_or(0)))
        });
        each.min()
    };
    membership.lines().filter_map(headroom).min()
}

#[cfg(test)]
mod tests {
    use super::cgroup_headroom;
    use std::fs;

    #[test]
    fn the_tightest_enclosing_group_decides() {
        let mount = tempfile::tempdir().unwrap();
        for (path, text) in [
            ("job/step/memory.max", "max\n"),
            ("job/memory.max", "1000\n"),
            ("job/memory.stat", "anon 300\nfile 650\n"),
            ("memory/old/memory.limit_in_bytes", "500\n"),
            ("memory/old/memory.stat", "rss 1\ntotal_rss 100\n"),
        ] {
            let path = mount.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(cgroup_headroom(mount.path(), "0::/job/step\n"), Some(700));
        assert_eq!(cgroup_headroom(mount.path(), "5:cpu:/job\n4:memory:/old\n"), Some(400));
        assert_eq!(cgroup_headroom(mount.path(), "0::/\n"), None);
    }
}
