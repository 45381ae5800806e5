using System.Linq.Expressions;
using LinqKit;

namespace Behalf.Tests.Fleet;

/// <summary>Makes a random query over the fleet. None returns a whole entity, and each has one right answer.</summary>
internal sealed class QueryGenerator(int seed, FleetDb db, IPolicies policies)
{
    private readonly Random _dice = new(seed);

    // Most random queries are refused. Every other one keeps to the forms that may be answered, to try the masks.
    private readonly bool _isTame = seed % 2 == 0;

    /// <summary>The query, without its last operator.</summary>
    public string Text { get; private set; } = "";

    public object? Run()
    {
        IQueryable<Haul> hauls = Rows(2);
        Expression<Func<Haul, int?>> a = Number(2);
        Expression<Func<Haul, int?>> b = Number(1);
        Expression<Func<Haul, object?>> value = Value();
        Expression<Func<Haul, bool>> test = _isTame ? Guard() : Test(1);
        Text = $"{hauls.Expression}\na: {a}\nb: {b}\nvalue: {value}\ntest: {test}";
        IQueryable<Pair> Pairs() => hauls.Select(Inline<Haul, Pair>(h => new Pair { Id = h.Id, A = a.Invoke(h), B = b.Invoke(h) }));

        return OneOfFirst<Func<object?>>(
            _isTame ? 6 : 19,
            () => InOrder(hauls).Select(a).ToList(),
            () => InOrder(hauls).Select(value).ToList(),
            () => InOrder(hauls).Select(Inline((Haul h) => new { h.Id, A = a.Invoke(h), Value = value.Invoke(h) })).ToList(),
            () => Pairs().OrderBy(pair => pair.Id).Skip(1).Select(pair => pair.A).ToList(),
            () => hauls.Select(a).Concat(Rows(1).Select(b)).AsEnumerable().Order().ToList(),
            () => db.Customers.OrderBy(c => c.Id)
                .Select(Inline((Customer c) => c.Hauls.Where(h => test.Invoke(h)).OrderBy(h => h.Id).Select(h => a.Invoke(h)).ToList()))
                .ToList(),
            () => Pairs().Where(pair => pair.A > 1).OrderBy(pair => pair.Id).ToList(),
            () => Pairs().OrderBy(pair => pair.B).ThenBy(pair => pair.Id).Select(pair => pair.Id).ToList(),
            () => Pairs().Select(pair => new { pair.A, pair.B }).Distinct().Count(),
            () => hauls.Select(a).Intersect(Rows(1).Select(b)).Count(),
            () => hauls.Select(value).Distinct().Count(),
            () => hauls.Select(a).Contains(2),
            () => hauls.Sum(a),
            () => hauls.Select(a).Max(),
            () => hauls.Count(test),
            () => hauls.All(test),
            () => hauls.GroupBy(a).Select(group => group.Count()).AsEnumerable().Order().ToList(),
            () => hauls.GroupBy(h => h.CustomerId, a).OrderBy(group => group.Key).Select(group => group.Max()).ToList(),
            () => db.Customers.Where(Inline((Customer c) => c.Hauls.Any(h => test.Invoke(h))))
                .ExecuteUpdate(set => set.SetProperty(c => c.Name, "changed")))();
    }

    private static Expression<Func<T, TResult>> Inline<T, TResult>(Expression<Func<T, TResult>> lambda) => lambda.Expand();

    private static IQueryable<Haul> InOrder(IQueryable<Haul> hauls) => hauls.OrderBy(h => h.Id);

    private T One<T>(params T[] options) => OneOfFirst(options.Length, options);

    private T OneOfFirst<T>(int count, params T[] options) => options[_dice.Next(count)];

    private IQueryable<Haul> Rows(int depth)
    {
        if (depth == 0)
        {
            return _dice.Next(8) > 0 ? db.Hauls : One(
                db.Customers.SelectMany(c => c.Hauls),
                db.Drivers.SelectMany(d => d.Hauls),
                db.Drivers.SelectMany(d => d.Bids),
                db.Hauls.OfType<RushHaul>().Select(h => (Haul)h));
        }

        IQueryable<Haul> rows = Rows(depth - 1);
        return OneOfFirst<Func<IQueryable<Haul>>>(
            _isTame ? 5 : 8,
            () => rows,
            () => rows,
            () => rows,
            () => rows.Where(Guard()),
            () => rows.Select(h => new { Haul = h, h.Note, h.Address }).Where(x => x.Address.City != "c2").Select(x => x.Haul),
            () => _dice.Next(2) == 0 ? rows.Where(Test(1)) : rows.Where(Guard()),
            () => rows.OrderBy(Number(0)).ThenBy(h => h.Id).Take(2),
            () => rows.Join(db.Customers, Number(0), c => c.Id, (h, c) => h))();
    }

    private Expression<Func<Haul, bool>> Guard() => One<Expression<Func<Haul, bool>>>(
        h => policies.CanReadField(h, x => x.Tip),
        h => policies.CanReadField(h, x => x.Tip) && policies.CanReadField(h, x => x.DriverId) && policies.CanReadField(h, x => x.Note),
        h => policies.CanReadField(h, x => x.Cost),
        h => policies.CanReadField(h, x => x.Address) && policies.CanReadField(h, x => x.Legs) && policies.CanReadField(h, x => x.YardId),
        h => policies.CanReadField(h.Customer, c => c.Limit));

    private Expression<Func<Haul, int?>> Number(int depth)
    {
        if (depth == 0 || _dice.Next(3) > 0)
        {
            return _dice.Next(5) < 2
                ? One<Expression<Func<Haul, int?>>>(h => h.Weight, h => h.CustomerId, h => h.Billing!.Days, h => h.Address.City.Length)
                : One<Expression<Func<Haul, int?>>>(
                    h => h.Tip,
                    h => h.Tip,
                    h => h.Cost,
                    h => ((IPriced)h).Cost,
                    h => EF.Property<int>(h, "Score"),
                    h => h.DriverId,
                    h => h.Driver!.Id,
                    h => h.Yard.Id,
                    h => h.Customer.Limit,
                    h => h.Details.Margin,
                    h => h.Summary.Price,
                    h => ((RushHaul)h).Surcharge,
                    h => ((SlowHaul)h).Discount,
                    h => h.Legs.Count,
                    h => h.Bidders.Count,
                    h => h.Note!.Length);
        }

        Expression<Func<Haul, int?>> a = Number(depth - 1);
        Expression<Func<Haul, int?>> b = Number(depth - 1);
        Expression<Func<Haul, bool>> test = _isTame || _dice.Next(2) == 0 ? Guard() : Test(depth - 1);
        return One<Expression<Func<Haul, int?>>>(
            h => a.Invoke(h) + b.Invoke(h),
            h => 6 / a.Invoke(h),
            h => a.Invoke(h) ?? b.Invoke(h),
            h => test.Invoke(h) ? a.Invoke(h) : b.Invoke(h),
            h => test.Invoke(h) ? a.Invoke(h) : null,
            h => h.Driver == null ? null : a.Invoke(h),
            h => h.Customer.Hauls.Where(other => test.Invoke(other)).Max(other => a.Invoke(other)),
            h => h.Customer.Hauls.OrderByDescending(other => other.Id).Select(other => a.Invoke(other)).FirstOrDefault(),
            h => a.Invoke(h.Customer.Hauls.OrderByDescending(other => other.Id).First())).Expand();
    }

    private Expression<Func<Haul, bool>> Test(int depth)
    {
        Expression<Func<Haul, int?>> a = Number(depth);
        if (depth == 0 || _dice.Next(2) == 0)
        {
            return One<Expression<Func<Haul, bool>>>(
                h => a.Invoke(h) > 1,
                h => a.Invoke(h) > 1,
                h => a.Invoke(h) == null,
                h => h.Billing != null,
                h => h is RushHaul,
                h => h.Grade == Grade.High,
                h => h.Driver != null,
                h => h.Address == new Address { City = "c2", Code = "k2" }).Expand();
        }

        Expression<Func<Haul, bool>> left = _dice.Next(3) > 0 ? Guard() : Test(depth - 1);
        Expression<Func<Haul, bool>> right = Test(depth - 1);
        return One<Expression<Func<Haul, bool>>>(
            h => left.Invoke(h) && right.Invoke(h),
            h => right.Invoke(h) && left.Invoke(h),
            h => left.Invoke(h) || right.Invoke(h),
            h => !left.Invoke(h) || right.Invoke(h),
            h => !(left.Invoke(h) && right.Invoke(h)),
            h => left.Invoke(h) && h.Customer.Hauls.Any(other => right.Invoke(other))).Expand();
    }

    private Expression<Func<Haul, object?>> Value() => One<Expression<Func<Haul, object?>>>(
        h => h.Title,
        h => h.Note,
        h => h.Grade,
        h => h.Address,
        h => h.Address.Code,
        h => h.Billing,
        h => h.Details,
        h => h.Legs,
        h => h.Driver!.Name,
        h => h.Yard.Name,
        h => h.CostWithTax,
        h => new { h.Address.City, h.Billing!.Iban },
        h => h.Driver == null ? null : new { h.Driver.Name, h.Note },
        h => h.Legs.Select(leg => leg.Miles).ToList());

    private sealed class Pair
    {
        public int Id { get; init; }

        public int? A { get; init; }

        public int? B { get; init; }
    }
}
