using System.Linq.Expressions;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>What a test may read. Each includes the ones before it.</summary>
internal enum Sees
{
    Rows,
    Passes,
    Actor,
}

/// <summary>Makes clauses that go up and down the relations.</summary>
/// <param name="dice">The scenario's.</param>
/// <param name="mapping">Says which members there are.</param>
/// <param name="features">The forms to use often.</param>
/// <param name="reach">How many relations a clause may go through.</param>
internal sealed class ClauseGenerator(Dice dice, Mapping mapping, Features features, int reach)
{
    public Clause Roll(Type type, Sees sees = Sees.Actor)
    {
        bool mayReadTable = reach > 0 || features.Has(Form.Table, Form.TableAsStored);
        return Combine(() => mayReadTable && features.Roll(15, Form.Table, Form.TableAsStored)
            ? OfTable(reach, sees)
            : Simple(type, reach, sees));
    }

    public Clause OfColumns() => Featured(Sees.Actor) ?? Atoms.OfColumns(dice);

    /// <summary>A comparison of the two rows, which a test of either of them or of the actor may excuse.</summary>
    public Clause OfChange(Type type)
    {
        Clause change = ChangeAtoms.Roll(dice, type, mapping);
        if (dice.Chance(40))
        {
            change = change.And(ChangeAtoms.Roll(dice, type, mapping));
        }

        // A save compares texts here as C# does, and a bulk update as the collation does.
        Clause excuse = OfColumns();
        if (dice.Chance(30) || excuse.On(type).ToString().Contains("Title", StringComparison.Ordinal))
        {
            return change;
        }

        excuse = dice.Chance(60) ? excuse.OfStoredRow() : excuse;
        return dice.Chance(80) ? change.Or(excuse) : change.And(excuse);
    }

    private Clause Roll(Type type, int hops, Sees sees) => Combine(() => Simple(type, hops, sees));

    private Clause Combine(Func<Clause> simple)
    {
        Clause clause = simple();
        if (dice.Chance(20))
        {
            Clause other = simple();
            clause = dice.Chance(50) ? clause.And(other) : clause.Or(other);
        }

        return dice.Chance(20) ? clause.Not() : clause;
    }

    private Clause Simple(Type type, int hops, Sees sees)
    {
        Kind kind = Kind.Of(type);
        bool canGoUp = mapping.HasNavigationUp(kind);
        if (hops == 0 || dice.Chance(35) || (!canGoUp && kind.Children.Length == 0))
        {
            return Featured(sees)
                ?? (sees == Sees.Actor && dice.Chance(50) ? dice.Pick(Atoms.WithActor) : Atoms.WithoutActor(dice, type, mapping));
        }

        if (features.Roll(5, Form.Table))
        {
            return OfTable(hops - 1, sees);
        }

        if (canGoUp && (kind.Children.Length == 0 || dice.Chance(55)))
        {
            Kind parent = kind.Parent!;
            return dice.Chance(10) ? HasNoParent(parent) : Roll(parent.Type, hops - 1, sees).OfParent(parent);
        }

        Kind child = dice.Pick(kind.Children);
        return child.SharesParentKey
            ? Roll(child.Type, hops - 1, sees).OfOnlyChild(child)
            : OfChildren(child, hops - 1, sees);
    }

    private Clause? Featured(Sees sees)
    {
        Clause? Maybe(Sees needed, Form form, Clause[] atoms) =>
            sees >= needed && features.Roll(18, form) ? dice.Pick(atoms).Of(form) : null;

        return Maybe(Sees.Rows, Form.Pass, ActorAtoms.OfPass)
            ?? Maybe(Sees.Passes, Form.PassValue, ActorAtoms.OfPassValue)
            ?? Maybe(Sees.Actor, Form.List, ActorAtoms.OfList)
            ?? Maybe(Sees.Actor, Form.Impersonator, ActorAtoms.OfImpersonator);
    }

    private Clause OfTable(int hops, Sees sees)
    {
        Type type = mapping.Inheritance != Inheritance.None && dice.Chance(15) ? typeof(SecretDoc) : dice.Pick(Kind.All).Type;
        var table = new Tables(type);
        Clause Each() => Roll(type, Math.Min(hops, 1), sees);
        return dice.Between(0, 5) switch
        {
            0 => table.PeersReach(dice.Between(1, 2)),
            1 => table.AllPeers(Each()),
            2 => table.RanksIncludeSize(Each()),
            _ => table.AnyPeer(Each()),
        };
    }

    private Clause OfChildren(Kind kind, int hops, Sees sees)
    {
        var children = new Collections(kind);
        Clause Each() => Roll(kind.Type, hops, sees);
        return dice.Between(sees == Sees.Actor ? 0 : 1, 9) switch
        {
            0 => children.OwnersIncludeMe(),
            1 => children.Any(Each()),
            2 => children.All(Each()),
            3 => children.AnyAfterWhere(Each()),
            4 => children.AllAfterWhere(Each(), Each()),
            5 => children.CountPropertyReaches(dice.Between(1, 3)),
            6 => children.CountReachesSize(),
            7 => children.CountReaches(dice.Between(1, 2), Roll(kind.Type, hops, Sees.Rows)),
            8 => children.SizesExceed(dice.Between(1, 4)),
            _ => children.TopRankExceeds(dice.Between(1, 2)),
        };
    }

    private static Clause HasNoParent(Kind parent) => new(
        row => Expression.Equal(Expression.Property(row, parent.Name), Expression.Constant(null)),
        (_, place, _) => place.Parent.Row is null);
}
