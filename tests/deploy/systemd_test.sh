#!/usr/bin/env bash
# Runs the installed units under a real systemd, booted in a container that shares only /usr.
# shellcheck source=tests/deploy/common.sh
source "$(dirname "$0")/common.sh"

need systemd-nspawn
enter_scratch_folder
prepare_example
cmake --install "$build" --prefix "$scratch/installed" >/dev/null

mkdir -p root/{usr,etc}
for folder in bin sbin lib lib64; do ln -s "usr/$folder" "root/$folder"; done
cp -L /etc/os-release root/etc
systemd-id128 new >root/etc/machine-id # Without one, a first boot would enable every service.
echo "root:x:0:0::/root:/bin/sh" >root/etc/passwd
echo "root:x:0:" >root/etc/group
echo "127.0.0.1 localhost" >root/etc/hosts
container=(systemd-nspawn --quiet --register=no --keep-unit --directory=root --private-network
  --link-journal=no --console=passive --bind-ro=/usr --bind-ro="$scratch/installed:/usr/local")
"${container[@]}" true || skip "containers need root and control groups"

guest() { nsenter --all --target "$(pgrep --parent "$nspawn")" "$@"; }
has_booted() { [[ $(guest systemctl is-system-running 2>&1) =~ ^(running|degraded) ]]; }
boot() {
  "${container[@]}" --boot systemd.unit=multi-user.target >boot.log 2>&1 &
  nspawn=$!
  await has_booted 2>/dev/null
}
shut_down() {
  kill -TERM "$nspawn" # Asks the guest's systemd for an orderly halt.
  wait "$nspawn"
}
clean_up() {
  guest journalctl --no-pager --output=cat --unit='fabplan-*' | tail -40
  shut_down
}
shows() { [[ $(guest systemctl show --value --property="$2" "$1") == "$3" ]]; }

units=()
for role in headquarters manufacturing product; do
  mkdir -p "root/var/lib/fabplan-$role"
  cp -rp "parties/$role" "root/var/lib/fabplan-$role/trial"
  units+=("fabplan-$role@trial")
done
result=root/var/lib/private/fabplan-headquarters/trial/result

echo "A negotiation outlives a manager's crash and a reboot."
boot
guest systemctl enable --quiet --now "${units[@]}"
await has_come "$result" 5
shows fabplan-product@trial User fab-pr-trial || fail "the instance has no user of its own"
guest systemctl kill --signal=KILL fabplan-product@trial
await shows fabplan-product@trial NRestarts 1
await has_come "$result" 30
guest systemctl kill --signal=STOP fabplan-product@trial # Holds the run in the middle.
shut_down
[[ ! -e $result/result.json ]] || fail "the negotiation ended before or with the shutdown"
boot
for unit in "${units[@]}"; do
  await shows "$unit" ActiveState inactive
  shows "$unit" Result success || fail "$unit failed"
done
expect_undisturbed_plan "$result"

echo "A unit that crashes at every start gives up."
mkdir root/etc/systemd/system/fabplan-product@crash.service.d
# Eleven starts take longer than the ten seconds over which systemd would count them by default.
cat >root/etc/systemd/system/fabplan-product@crash.service.d/crash.conf <<'EOF'
[Service]
ExecStart=
ExecStart=sh -c 'kill -SEGV $$$$'
EOF
guest systemctl daemon-reload
guest systemctl start fabplan-product@crash
await shows fabplan-product@crash ActiveState failed
shows fabplan-product@crash NRestarts 10 || fail "it did not give up after ten starts"
