using System.Linq.Expressions;
using CsCheck;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.Agreement.Tests;

/// <summary>A test as a policy would write it, beside its meaning in plain C#. The bool is the outcome that goes against an anonymous visitor.</summary>
public sealed record Formula(Expression<Func<User, Ticket, bool>> Test, Func<User?, Ticket, bool, bool> Meaning)
{
    private static readonly Formula[] Atoms =
    [
        OfActor((me, t) => me.IsBoss, (me, t) => me.IsBoss),
        OfActor((me, t) => t.OwnerId == me.Id, (me, t) => t.OwnerId == me.Id),
        OfActor((me, t) => t.TeamId == me.TeamId, (me, t) => me.TeamId != null && t.TeamId == me.TeamId),
        OfActor((me, t) => t.TeamId != me.TeamId, (me, t) => me.TeamId == null || t.TeamId != me.TeamId),
        OfActor((me, t) => me.Teams.Contains(t.TeamId!.Value), (me, t) => t.TeamId is { } team && me.Teams.Contains(team)),
        OfActor((me, t) => me.Teams.Length > 0 && t.TeamId == me.Teams[0], (me, t) => me.Teams.Length > 0 && t.TeamId == me.Teams[0]),
        OfActor((me, t) => t.Client!.Rank >= me.TeamId, (me, t) => t.Client?.Rank >= me.TeamId),
        OfActor((me, t) => (t.OwnerId ?? me.TeamId) == 1, (me, t) => (t.OwnerId ?? me.TeamId) == 1),
        OfActor((me, t) => IsLoner(me.TeamId), (me, t) => me.TeamId is null),
        OfRow((me, t) => t.TeamId.GetValueOrDefault() == 0, t => t.TeamId is null),
        OfRow((me, t) => t.Secret == true, t => t.Secret == true),
        OfRow((me, t) => t.Secret ?? true, t => t.Secret ?? true),
        OfRow((me, t) => t.OwnerId == t.TeamId, t => t.OwnerId == t.TeamId),
        OfRow((me, t) => t.TeamId > 1, t => t.TeamId > 1),
        OfRow((me, t) => t.Code!.StartsWith("ab"), t => t.Code?.StartsWith("ab", StringComparison.Ordinal) == true),
        OfRow((me, t) => t.Client == null, t => t.Client == null),
        OfRow((me, t) => t.Client!.Active, t => t.Client?.Active == true),
        OfRow((me, t) => t.Client!.Rank != 1, t => t.Client?.Rank != 1),
        OfRow((me, t) => t.Notes.Count > 1, t => t.Notes.Count > 1),
        OfRow((me, t) => t.Notes.Any(n => n.Flagged), t => t.Notes.Any(n => n.Flagged)),
        OfRow((me, t) => t.Notes.All(n => n.AuthorId > 1), t => t.Notes.All(n => n.AuthorId > 1)),
        new((me, t) => t.Notes.Any(n => n.AuthorId == me.Id), (me, t, against) => t.Notes.Any(n => me is null ? against : n.AuthorId == me.Id)),
    ];

    public static Gen<Formula> Any(int depth) => depth == 0 ? Pick.From(Atoms) : Gen.OneOf(
        Any(0),
        Any(depth - 1).Select(inner => new Formula(inner.With(Expression.Not(inner.Test.Body)), (me, t, against) => !inner.Meaning(me, t, !against))),
        Gen.Select(Any(depth - 1), Any(depth - 1), Gen.Bool, Join));

    public override string ToString() => Test.ToString();

    private static bool IsLoner(int? team) => team is null;

    private static Formula Join(Formula left, Formula right, bool both) => new(
        left.With(Expression.MakeBinary(
            both ? ExpressionType.AndAlso : ExpressionType.OrElse,
            left.Test.Body,
            new ReplacingExpressionVisitor(right.Test.Parameters, left.Test.Parameters).Visit(right.Test.Body))),
        (me, t, against) => both ? left.Meaning(me, t, against) && right.Meaning(me, t, against) : left.Meaning(me, t, against)
            || right.Meaning(me, t, against));

    private static Formula OfActor(Expression<Func<User, Ticket, bool>> test, Func<User, Ticket, bool> meaning) =>
        new(test, (me, t, against) => me is null ? against : meaning(me, t));

    private static Formula OfRow(Expression<Func<User, Ticket, bool>> test, Func<Ticket, bool> meaning) => new(test, (_, t, _) => meaning(t));

    private Expression<Func<User, Ticket, bool>> With(Expression body) => Test.Update(body, Test.Parameters);
}
