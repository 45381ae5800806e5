using System.Collections;
using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace Behalf.Conditions;

/// <summary>True, false, or null where only the database can tell. An anonymous visitor is a null actor.</summary>
internal delegate bool? RowCheck(IActor? actor, object row);

/// <summary>Compiles a condition to a <see cref="RowCheck"/>.</summary>
/// <remarks>This class knows nothing of the row. A subclass says what memory holds of it.</remarks>
internal class MemoryCheck
{
    private readonly ParameterExpression _actor = Parameter(typeof(IActor));
    private readonly ParameterExpression _row = Parameter(typeof(object));
    private bool _assumed;

    public MemoryCheck()
    {
        Actor = new KnownNotNull(_actor);
        Row = new KnownNotNull(_row);
    }

    protected Expression Actor { get; private set; }

    protected Expression Row { get; }

    /// <summary>How the database that judges the same rules may differ from C#.</summary>
    protected virtual Departures Departures => Departures.Any;

    public RowCheck Compile(Condition condition) => Compile<RowCheck, bool?>(condition, true, false, null);

    /// <summary>The same check for the hottest call. A nullable is slower to return than an enum.</summary>
    public Func<IActor?, object, Truth> CompileToTruth(Condition condition) =>
        Compile<Func<IActor?, object, Truth>, Truth>(condition, Truth.True, Truth.False, Truth.Unknown);

    /// <summary>
    /// A part of a rule that reads from <see cref="Row"/>, or null if memory does not hold what it reads.
    /// </summary>
    protected virtual Expression? Bind(Expression part) => null;

    /// <summary>Whether a database judges this test too, so that memory may answer only where the two agree.</summary>
    protected virtual bool MustAgreeWithDatabase(Expression test) => true;

    protected virtual Expression Test(Expression test, bool unknown)
    {
        if (Bind(test) is not { } bound)
        {
            return Assume(unknown);
        }

        if (!MustAgreeWithDatabase(test))
        {
            return NullSafe.IsTrue(bound, Actor);
        }

        if (!PortableForms.Covers(test))
        {
            return Assume(unknown);
        }

        return PortableForms.OnlyCompares(test)
            ? NullSafe.IsTrue(bound, Actor)
            : SecondOpinion.Check(bound, Actor, Departures, whenUnsure: Assume(unknown));
    }

    protected virtual Expression Follow(Condition.Follows follows, bool unknown) => Assume(unknown);

    /// <summary>Stands for a test that memory cannot tell.</summary>
    protected ConstantExpression Assume(bool outcome)
    {
        _assumed = true;
        return Constant(outcome);
    }

    // A loop, because a lambda that captured the actor would allocate on every check, reached or not.
    private static BlockExpression AnyItem(Expression source, ParameterExpression item, Expression test)
    {
        ParameterExpression items = Variable(typeof(IEnumerator<>).MakeGenericType(item.Type));
        LabelTarget done = Label(typeof(bool));
        Expression all = Coalesce(source.To(typeof(IEnumerable<>).MakeGenericType(item.Type)), NewArrayInit(item.Type));
        Expression hasNext = Call(items.To(typeof(IEnumerator)), nameof(IEnumerator.MoveNext), null);
        Expression tryItem = Block(
            Assign(item, Property(items, nameof(IEnumerator.Current))),
            IfThen(test, Break(done, Constant(true))));
        return Block(
            [items, item],
            Assign(items, Call(all, nameof(IEnumerable.GetEnumerator), null)),
            Loop(IfThenElse(hasNext, tryItem, Break(done, Constant(false))), done));
    }

    /// <summary>Visitors get code of their own, on first use, so that an actor's is free of tests for null.</summary>
    private TCheck Compile<TCheck, TAnswer>(Condition condition, TAnswer yes, TAnswer no, TAnswer unknown)
    {
        Expression forActor = Answer(condition, yes, no, unknown);
        var visitorCheck = new Lazy<TCheck>(() =>
        {
            Actor = _actor;
            return Lambda<TCheck>(Answer(condition, yes, no, unknown), _actor, _row).Compile();
        });
        Expression forVisitor = Invoke(Property(Constant(visitorCheck), nameof(visitorCheck.Value)), _actor, _row);
        return Lambda<TCheck>(Condition(NullSafe.IsNull(_actor), forVisitor, forActor), _actor, _row).Compile();
    }

    /// <summary>
    /// Yes if it holds whatever the unknown tests say, no if it fails whatever they say, else unknown.
    /// </summary>
    private ConditionalExpression Answer<TAnswer>(Condition condition, TAnswer yes, TAnswer no, TAnswer unknown)
    {
        static Expression Say(TAnswer answer) => Constant(answer, typeof(TAnswer));

        // Both are built first, since a test may be sure of one outcome and only assume the other.
        Expression surely = Build(condition, unknown: false);
        Expression possibly = Build(condition, unknown: true);
        return Condition(surely, Say(yes), _assumed ? Condition(possibly, Say(unknown), Say(no)) : Say(no));
    }

    /// <summary>The condition in two values, with <paramref name="unknown"/> for whatever memory cannot tell.</summary>
    private Expression Build(Condition condition, bool unknown) => condition switch
    {
        Condition.Fixed outcome => Constant(outcome.Holds),
        Condition.Both both => AndAlso(Build(both.Left, unknown), Build(both.Right, unknown)),
        Condition.Either either => OrElse(Build(either.Left, unknown), Build(either.Right, unknown)),
        Condition.Not negation => Not(Build(negation.Operand, !unknown)),
        Condition.Gate gate => NullSafe.IsSet(gate.Value.For(Actor)),
        Condition.RowTest test => Test(test.Test, unknown),
        Condition.Follows follows => Follow(follows, unknown),
        Condition.Some some when Bind(some.Source) is { } source =>
            AnyItem(NullSafe.Lift(source, Actor), some.Item, Build(some.Where, unknown)),
        Condition.SomeListed listed => AnyItem(listed.List.For(Actor), listed.Item, Build(listed.Where, unknown)),
        _ => Assume(unknown),
    };
}
