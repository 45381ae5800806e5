using System.Collections.Immutable;

namespace Behalf.TestApps.Office;

/// <summary>The app's user store, which a test changes while work is under way.</summary>
public sealed class Staff
{
    private ImmutableList<Member> _members = [Member.A, Member.B, Member.Boss, Member.OwnerNorth, Member.OwnerSouth, Member.RivalWest, Member.RivalSouth];
    private int _lookups;

    public int Lookups => _lookups;

    /// <summary>Runs before each lookup, to make the store slow or broken.</summary>
    public Func<Task> BeforeLookup { get; set; } = async () => await Task.Yield();

    public bool FallsBackToDefaultProfile { get; set; }

    /// <summary>Answers in the store's place.</summary>
    public Func<ActorKey, Member>? Answer { get; set; }

    public void Add(Member member) => _members = _members.Add(member);

    public void Remove(Member member) => _members = _members.Remove(member);

    public void Demote(Member member) => _members = _members.Replace(member, member with { IsBoss = false });

    public void Break() => BeforeLookup = () => throw new TimeoutException("The user store is down.");

    public void Mend() => BeforeLookup = () => Task.CompletedTask;

    public async Task<Member?> FindAsync(ActorKey key)
    {
        Interlocked.Increment(ref _lookups);
        await BeforeLookup();
        if (Answer is not null)
        {
            return Answer(key);
        }

        Member[] profiles = [.. _members.Where(member => member.Key.User == key.User)];
        Member? found = profiles.FirstOrDefault(member => key.Profile is null || member.Key.Profile == key.Profile)
            ?? (FallsBackToDefaultProfile ? profiles.FirstOrDefault() : null);
        bool mayAct = key.Impersonator is null || _members.Any(real => real.Key.User == key.Impersonator && real.IsBoss);
        return found is null || !mayAct ? null : found with { Key = found.Key with { Tenant = key.Tenant, Impersonator = key.Impersonator } };
    }
}

public sealed class MemberResolver(Staff staff) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct) => await staff.FindAsync(key);
}
