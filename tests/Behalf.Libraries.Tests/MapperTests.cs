using System.Net;
using Mapster;
using Microsoft.AspNetCore.Mvc;
using Riok.Mapperly.Abstractions;
using MapperAttribute = Riok.Mapperly.Abstractions.MapperAttribute;

namespace Behalf.Libraries.Tests;

// begin-snippet: strict-dto
public sealed record DeliveryDto(int Id, double? Cost);
// end-snippet

public sealed record CostDto(int Id, double Cost);

public sealed class CustomerDto
{
    public string Name { get; set; } = "";

    public List<LineDto> Deliveries { get; set; } = [];
}

public sealed class LineDto
{
    public int Id { get; set; }

    public double? Cost { get; set; }
}

[Mapper(RequiredMappingStrategy = RequiredMappingStrategy.Target)]
public static partial class Mappings
{
    public static partial IQueryable<DeliveryDto> ToDtos(this IQueryable<Delivery> deliveries);

    public static partial DeliveryDto ToDto(this Delivery delivery);

    public static partial IQueryable<CostDto> ToCosts(this IQueryable<Delivery> deliveries);

    public static partial IQueryable<CustomerDto> ToDtos(this IQueryable<Customer> customers);
}

public sealed class MapperTests(MapperTests.App site) : IClassFixture<MapperTests.App>
{
    public static TheoryData<string> Mappers => ["by hand", "Mapster", "Mapperly"];

    [Theory]
    [MemberData(nameof(Mappers))]
    public void A_projection_gives_a_driver_null_for_the_cost(string mapper)
    {
        List<DeliveryDto> Read(AppDb db, IPolicies policies) => mapper switch
        {
            "Mapster" => [.. db.Deliveries.OrderBy(d => d.Id).ProjectToType<DeliveryDto>()],
            "Mapperly" => [.. db.Deliveries.OrderBy(d => d.Id).ToDtos()],
            _ => ByHand(db),
        };

        Assert.Equal([new(1, null), new(2, null)], site.As(Member.Driver, Read));
        Assert.Equal([new(1, 987.5), new(2, 987.25)], site.As(Member.Dispatcher, Read));
    }

    [Theory]
    [InlineData("Mapster")]
    [InlineData("Mapperly")]
    public void So_does_a_nested_one_and_a_filter_on_its_member_is_refused(string mapper)
    {
        IQueryable<CustomerDto> Customers(AppDb db) => mapper == "Mapster" ? db.Customers.ProjectToType<CustomerDto>() : db.Customers.ToDtos();
        double? Total(AppDb db, IPolicies policies) => Customers(db).Single().Deliveries.Max(line => line.Cost);
        int Dear(AppDb db, IPolicies policies) => Customers(db).Count(c => c.Deliveries.Any(line => line.Cost > 900));

        Assert.Null(site.As(Member.Driver, Total));
        Assert.Equal("Cost", Assert.Throws<AccessDeniedException>(() => site.As(Member.Driver, Dear)).Field);
        Assert.Equal((987.5, 1), (site.As(Member.Dispatcher, Total), site.As(Member.Dispatcher, Dear)));
    }

    [Theory]
    [InlineData("Mapster")]
    [InlineData("Mapperly")]
    public void A_member_that_cannot_hold_null_is_refused_and_never_zero(string mapper)
    {
        List<CostDto> Read(AppDb db, IPolicies policies) =>
            [.. mapper == "Mapster" ? db.Deliveries.ProjectToType<CostDto>() : db.Deliveries.ToCosts()];

        Assert.Equal("Cost", Assert.Throws<AccessDeniedException>(() => site.As(Member.Driver, Read)).Field);
        Assert.Contains(new(1, 987.5), site.As(Member.Dispatcher, Read));
    }

    [Fact]
    public void Mapping_a_loaded_entity_copies_the_cost()
    {
        Delivery loaded = site.As(Member.Driver, (db, policies) => db.Deliveries.Single(d => d.Id == 1));

        Assert.Equal((987.5, 987.5), (loaded.Adapt<DeliveryDto>().Cost, loaded.ToDto().Cost));
    }

    [Fact]
    public void CanReadField_keeps_a_sum_to_the_readable_rows() => Assert.Equal(55, site.As(Member.Driver, (db, policies) =>
    {
        // begin-snippet: strict-can-read-field
        int total = db.Payslips
            .Where(slip => policies.CanReadField(slip, s => s.Amount))
            .Sum(slip => slip.Amount);
        // end-snippet
        return total;
    }));

    [Fact]
    public async Task A_policy_on_a_dto_hides_what_was_mapped_in_memory()
    {
        Assert.Equal((HttpStatusCode.OK, """{"id":1}"""), await site.GetAsync(Member.Driver, "/mapped"));
        Assert.Equal((HttpStatusCode.OK, """{"id":1,"cost":987.5}"""), await site.GetAsync(Member.Dispatcher, "/mapped"));
    }

    private static List<DeliveryDto> ByHand(AppDb db)
    {
        // begin-snippet: strict-select
        List<DeliveryDto> rows = [.. db.Deliveries.OrderBy(d => d.Id).Select(d => new DeliveryDto(d.Id, d.Cost))];
        // end-snippet
        return rows;
    }

    public sealed class App() : Site(_ => { }, behalf => behalf.AddPolicy<CostDtoPolicy>());

    // begin-snippet: strict-dto-policy
    public sealed class CostDtoPolicy : Policy<Member, CostDto>
    {
        public CostDtoPolicy() => Field(dto => dto.Cost).ReadableIf((me, dto) => !me.IsDriver);
    }
    // end-snippet
}

public sealed class MappedController(AppDb db) : ControllerBase
{
    [HttpGet("/mapped")]
    public CostDto Get() => db.Deliveries.Find(1)!.Adapt<CostDto>();
}
